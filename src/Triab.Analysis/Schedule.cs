using System.Runtime.ExceptionServices;
using Triab.Analysis.Caching;
using Triab.Checking;
using Triab.Checking.Candidates;
using Triab.Checking.Confirming;
using Triab.Checking.Summaries;
using Triab.Ir;

namespace Triab.Analysis;

/// <summary>
/// Analyses functions in a fixed order on several threads. A function that needs an earlier one's summary waits for it,
/// and never sees a later one's, so nothing deadlocks and no result depends on timing.
/// Candidates are confirmed once all the summaries are there, as a path may start in a caller.
/// </summary>
internal sealed class Schedule(CheckContext context, List<Function> order, FunctionCache? cache)
{
    private const int StackBytes = 64 << 20;

    private readonly Dictionary<Function, int> _positions = order.Select((function, index) => (function, index)).ToDictionary();
    private readonly FunctionResult?[] _results = new FunctionResult?[order.Count];
    private readonly FunctionFault?[] _faults = new FunctionFault?[order.Count];
    private readonly List<CausedFinding>?[] _findings = new List<CausedFinding>?[order.Count];
    private readonly bool[] _isDone = new bool[order.Count];
    private readonly object _gate = new();
    private ExceptionDispatchInfo? _fatal;

    public List<FunctionFault> Faults => [.. _faults.OfType<FunctionFault>()];

    public FunctionResult? ResultOf(Function function) => _results[_positions[function]];

    public List<CausedFinding> FindingsOf(Function function) => _findings[_positions[function]] ?? [];

    public void Run(Action<int, int>? progress)
    {
        int finished = 0;
        ForEachPosition(position =>
        {
            Guarded(position, Summarise);
            lock (_gate)
            {
                Volatile.Write(ref _isDone[position], true);
                Monitor.PulseAll(_gate);
            }

            progress?.Invoke(Interlocked.Increment(ref finished), order.Count);
        });
        ForEachPosition(position => Guarded(position, Confirm));
    }

    private void ForEachPosition(Action<int> work)
    {
        int taken = 0;
        void Work()
        {
            for (int position; _fatal is null && (position = Interlocked.Increment(ref taken) - 1) < order.Count;)
            {
                work(position);
            }
        }

        int count = Math.Clamp(context.Options.Threads, 1, Math.Max(1, order.Count));
        List<Thread> threads = [.. Enumerable.Range(0, count).Select(_ => new Thread(Work, StackBytes))];
        threads.ForEach(thread => thread.Start());
        threads.ForEach(thread => thread.Join());
        _fatal?.Throw();
    }

    private void Summarise(int position)
    {
        Summary? SummaryOf(Function callee) => SummaryBefore(position, callee);
        _results[position] = cache?.ResultOf(order[position], SummaryOf) ?? CheckPolicy.Analyse(context, order[position], SummaryOf);
    }

    private void Confirm(int position)
    {
        if (_results[position] is { HasCandidates: true } result)
        {
            Summary? SummaryOf(Function callee) => SummaryBefore(order.Count, callee);
            _findings[position] = cache?.FindingsOf(order[position], result, callee => SummaryBefore(position, callee), SummaryOf)
                ?? new Confirmer(context, order[position], SummaryOf).Confirm(result.Candidates!);
        }
    }

    private void Guarded(int position, Action<int> work)
    {
        Function function = order[position];
        try
        {
            context.Cancellation.ThrowIfCancellationRequested();
            work(position);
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
