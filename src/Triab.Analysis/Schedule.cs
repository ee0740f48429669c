using System.Runtime.ExceptionServices;
using Triab.Analysis.Caching;
using Triab.Checking;
using Triab.Checking.Summaries;
using Triab.Ir;

namespace Triab.Analysis;

/// <summary>
/// Analyses functions in a fixed order on several threads. A function that needs an earlier one's summary waits for it,
/// and never sees a later one's, so nothing deadlocks and no result depends on timing.
/// </summary>
internal sealed class Schedule(CheckContext context, List<Function> order, FunctionCache? cache)
{
    private const int StackBytes = 64 << 20;

    private readonly Dictionary<Function, int> _positions = order.Select((function, index) => (function, index)).ToDictionary();
    private readonly FunctionResult?[] _results = new FunctionResult?[order.Count];
    private readonly FunctionFault?[] _faults = new FunctionFault?[order.Count];
    private readonly bool[] _isDone = new bool[order.Count];
    private readonly object _gate = new();
    private ExceptionDispatchInfo? _fatal;
    private int _taken;
    private int _finished;

    public List<FunctionFault> Faults => [.. _faults.OfType<FunctionFault>()];

    public FunctionResult? ResultOf(Function function) => _results[_positions[function]];

    public void Run(Action<int, int>? progress)
    {
        List<Thread> threads = [.. Enumerable.Range(0, Math.Clamp(context.Options.Threads, 1, Math.Max(1, order.Count)))
            .Select(_ => new Thread(() => Work(progress), StackBytes))];
        threads.ForEach(thread => thread.Start());
        threads.ForEach(thread => thread.Join());
        _fatal?.Throw();
    }

    private void Work(Action<int, int>? progress)
    {
        for (int position; _fatal is null && (position = Interlocked.Increment(ref _taken) - 1) < order.Count;)
        {
            Analyse(position);
            lock (_gate)
            {
                Volatile.Write(ref _isDone[position], true);
                Monitor.PulseAll(_gate);
            }

            progress?.Invoke(Interlocked.Increment(ref _finished), order.Count);
        }
    }

    private void Analyse(int position)
    {
        Function function = order[position];
        try
        {
            context.Cancellation.ThrowIfCancellationRequested();
            Summary? SummaryOf(Function callee) => SummaryBefore(position, callee);
            _results[position] = cache?.ResultOf(function, SummaryOf) ?? new CheckPolicy(context, function, SummaryOf).Analyse();
        }
        catch (Exception fault) when (fault is OperationCanceledException or OutOfMemoryException)
        {
            _fatal = ExceptionDispatchInfo.Capture(fault);
        }
        catch (Exception fault)
        {
            InternalFaults.Announce(function.SourceName, fault);
            _faults[position] =
                new FunctionFault(function.SourceName, function.Location, $"{fault.GetType().Name} while analysing: {fault.Message}");
        }
    }

    private Summary? SummaryBefore(int limit, Function callee)
    {
        if (!_positions.TryGetValue(callee, out int position) || position >= limit)
        {
            return null;
        }

        if (!Volatile.Read(ref _isDone[position]))
        {
            lock (_gate)
            {
                while (!_isDone[position])
                {
                    Monitor.Wait(_gate);
                }
            }
        }

        return _results[position]?.Summary;
    }
}
