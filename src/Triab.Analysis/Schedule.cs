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
/// A function that is in the order again is analysed again, if a summary that it asked for has been made or replaced since.
/// Candidates are confirmed once all the summaries are there, as a path may start in a caller.
/// </summary>
internal sealed class Schedule(CheckContext context, List<Function> order, FunctionCache? cache)
{
    private const int StackBytes = 64 << 20;

    private readonly Dictionary<Function, int[]> _positions =
        Enumerable.Range(0, order.Count).GroupBy(position => order[position]).ToDictionary(turns => turns.Key, turns => turns.ToArray());

    private readonly Turn?[] _turns = new Turn?[order.Count];
    private readonly FunctionFault?[] _faults = new FunctionFault?[order.Count];
    private readonly List<CausedFinding>?[] _findings = new List<CausedFinding>?[order.Count];
    private readonly bool[] _isDone = new bool[order.Count];
    private readonly object _gate = new();
    private ExceptionDispatchInfo? _fatal;

    public List<FunctionFault> Faults =>
        [.. _positions.Values.Select(turns => turns[^1]).Order().Select(last => _faults[last]).OfType<FunctionFault>()];

    public FunctionResult? ResultOf(Function function) => _turns[_positions[function][^1]]?.Result;

    public List<CausedFinding> FindingsOf(Function function) => _findings[_positions[function][^1]] ?? [];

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
        Function function = order[position];
        if (TurnBefore(position, function) is Turn last && (last.Result.WasCutShort
            || last.Asked!.All(callee => ReferenceEquals(SummaryBefore(last.Position, callee), SummaryBefore(position, callee)))))
        {
            _turns[position] = last;
            return;
        }

        int[] turns = _positions[function];
        HashSet<Function>? asked = turns[^1] == position ? null : [];
        Summary? SummaryOf(Function callee)
        {
            asked?.Add(callee);
            return SummaryBefore(position, callee);
        }

        FunctionResult result = cache?.ResultOf(function, Array.IndexOf(turns, position), SummaryOf)
            ?? CheckPolicy.Analyse(context, function, SummaryOf);
        _turns[position] = new Turn(position, result, asked);
    }

    private void Confirm(int position)
    {
        if (_positions[order[position]][^1] == position && _turns[position] is { Result: { HasCandidates: true } result } turn)
        {
            Summary? SummaryOf(Function callee) => SummaryBefore(order.Count, callee);
            _findings[position] = cache?.FindingsOf(order[position], result, callee => SummaryBefore(turn.Position, callee), SummaryOf)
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

    private Summary? SummaryBefore(int limit, Function callee) => TurnBefore(limit, callee)?.Result.Summary;

    private Turn? TurnBefore(int limit, Function function)
    {
        int[] turns = _positions.GetValueOrDefault(function, []);
        int found = Array.BinarySearch(turns, limit);
        int earlier = found < 0 ? ~found : found;
        if (earlier == 0)
        {
            return null;
        }

        int position = turns[earlier - 1];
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

        return _turns[position];
    }

    /// <param name="Asked">The functions whose summaries it wanted. Kept only if the function has another turn.</param>
    private sealed record Turn(int Position, FunctionResult Result, HashSet<Function>? Asked);
}
