using System.Diagnostics;
using Triab.Workspace;

namespace Triab.Cli;

/// <summary>Times the phases of a run, and shows a progress bar for each on a terminal.</summary>
internal sealed class Phases : IPhases
{
    private const int BarCells = 24;
    private const string ClearLine = "\r\e[K";

    private static readonly TimeSpan RedrawAfter = TimeSpan.FromMilliseconds(100);

    private readonly List<(string Name, TimeSpan Wall, TimeSpan Processor)> _times = [];
    private readonly bool _showsProgress = Terminal.ErrorTakesProgress;
    private readonly Lock _drawing = new();
    private long _lastDrawn;

    /// <summary>The processor time is Triab's own, without that of the programs that it runs.</summary>
    public IReadOnlyList<(string Name, TimeSpan Wall, TimeSpan Processor)> Times => _times;

    public T Run<T>(string name, Func<Action<int, int>?, T> work)
    {
        long start = Stopwatch.GetTimestamp();
        TimeSpan processorAtStart = Environment.CpuUsage.TotalTime;
        _lastDrawn = 0;
        try
        {
            return work(_showsProgress ? (done, total) => Draw(name, done, total) : null);
        }
        finally
        {
            _times.Add((name, Stopwatch.GetElapsedTime(start), Environment.CpuUsage.TotalTime - processorAtStart));
            if (_lastDrawn != 0)
            {
                Messages.Raw(ClearLine);
            }
        }
    }

    /// <summary>Writes a line while a bar may be showing.</summary>
    public void Interject(string line)
    {
        lock (_drawing)
        {
            Messages.Raw(_lastDrawn == 0 ? "" : ClearLine);
            Messages.Line(line);
        }
    }

    private void Draw(string name, int done, int total)
    {
        lock (_drawing)
        {
            if (Stopwatch.GetElapsedTime(_lastDrawn) >= RedrawAfter)
            {
                _lastDrawn = Stopwatch.GetTimestamp();
                int filled = (int)Math.Clamp((long)done * BarCells / Math.Max(total, 1), 0, BarCells);
                Messages.Raw($"{ClearLine}{name} [{new string('#', filled).PadRight(BarCells, '.')}] {done}/{total}");
            }
        }
    }
}
