using System.Runtime.ExceptionServices;
using Triab.Analysis.Caching;
using Triab.Checking;
using Triab.Ir;

namespace Triab.Analysis;

/// <summary>
/// Analyses functions in a fixed order on several threads. A function that needs an earlier one's summary waits for it,
/// and never sees a later one's, so nothing deadlocks and no result depends on timing.
/// A function that is in the order again is analysed again, if a summary that it asked for has been made or replaced since.
/// Candidates are confirmed once all the summaries are there, as a path may start in a caller.
/// </summary>
internal sealed class Schedule(CheckContext context, List<Function> order, FunctionCache cache, Residency residency)
{
    private const int StackBytes = 64 << 20;

    private readonly Dictionary<Function, int[]> _positions =
        Enumerable.Range(0, order.Count).GroupBy(position => order[position]).ToDictionary(turns => turns.Key, turns => turns.ToArray());

    private readonly Turn?[] _turns = new Turn?[order.Count];
    private readonly FunctionFault?[] _faults = new FunctionFault?[order.Count];
    private readonly List<CausedFinding>?[] _findings = new List<CausedFinding>?[order.Count];
    private readonly bool[] _isDone = new bool[order.Count];

    /// <summary>The turns that are left to another process, and those that need one.</summary>
    private readonly bool[] _isLeft = new bool[order.Count];
    private readonly object _gate = new();
    private ExceptionDispatchInfo? _fatal;

    public List<FunctionFault> Faults =>
        [.. _positions.Values.Select(turns => turns[^1]).Order().Select(last => _faults[last]).OfType<FunctionFault>()];

    public SavedResult? ResultOf(Function function) => _turns[_positions[function][^1]]?.Result;

    public List<CausedFinding> FindingsOf(Function function) => _findings[_positions[function][^1]] ?? [];

    /// <summary>True once nothing of the function is left for a later call.</summary>
    public bool IsSettled(Function function) =>
        ResultOf(function) is SavedResult result && (!result.HasCandidates || _findings[_positions[function][^1]] is not null);

    /// <param name="isWanted">Tells the positions to analyse. A later call may ask for more.</param>
    public void Summarise(Predicate<int> isWanted, Action<int, int>? progress)
    {
        int finished = 0;
        Array.Clear(_isDone);
        ForEach(order.Count, position =>
        {
            _isLeft[position] = !isWanted(position);
            if (!_isLeft[position] && _turns[position] is null)
            {
                Guarded(position, Summarise);
            }

            lock (_gate)
            {
                Volatile.Write(ref _isDone[position], true);
                Monitor.PulseAll(_gate);
            }

            progress?.Invoke(Interlocked.Increment(ref finished), order.Count);
        });
    }

    public void Confirm(Predicate<Function> isWanted)
    {
        // A module's functions go together, as they need the same code in memory.
        int[] positions =
        [
            .. context.Program.Modules.SelectMany(module => module.Functions).Where(function => isWanted(function))
                .Select(function => _positions.GetValueOrDefault(function)?[^1]).OfType<int>()
                .Where(position => _turns[position] is { Result.HasCandidates: true } && _findings[position] is null),
        ];
        ForEach(positions.Length, index => Guarded(positions[index], Confirm));
    }

    /// <summary>Starts the work in order. When memory is full, the threads finish what they began and bodies are dropped.</summary>
    private void ForEach(int count, Action<int> work)
    {
        int taken = 0;
        void Work()
        {
            while (_fatal is null && Interlocked.Increment(ref taken) - 1 is int index && index < count)
            {
                work(index);
                if (residency.IsFull)
                {
                    return;
                }
            }
        }

        while (taken < count)
        {
            if (residency.IsFull)
            {
                cache.DropSummaries();
                context.Program.ForgetLayouts();
                residency.DropBodies();
            }

            int workers = Math.Clamp(context.Options.Threads, 1, count - taken);
            List<Thread> threads = [.. Enumerable.Range(0, workers).Select(_ => new Thread(Work, StackBytes))];
            threads.ForEach(thread => thread.Start());
            threads.ForEach(thread => thread.Join());
            _fatal?.Throw();
        }
    }

    private void Summarise(int position)
    {
        Function function = order[position];
        if (TurnBefore(position, function) is Turn last && (last.Result.WasCutShort
            || last.Asked!.All(callee => ResultBefore(last.Position, callee) == ResultBefore(position, callee))))
        {
            _turns[position] = last;
            return;
        }

        int[] turns = _positions[function];
        HashSet<Function>? asked = turns[^1] == position ? null : [];
        var result = new SavedResult(function, callee => ResultBefore(position, callee));
        cache.Fill(result, Array.IndexOf(turns, position), callee =>
        {
            asked?.Add(callee);
            return ResultBefore(position, callee);
        });
        _turns[position] = new Turn(position, result, asked);
    }

    private void Confirm(int position) =>
        _findings[position] = cache.FindingsOf(_turns[position]!.Result, callee => ResultBefore(order.Count, callee));

    private void Guarded(int position, Action<int> work)
    {
        Function function = order[position];
        try
        {
            context.Cancellation.ThrowIfCancellationRequested();
            work(position);
        }
        catch (LeftToOthersException)
        {
            _isLeft[position] = _turns[position] is null;
        }
        catch (Exception fault) when (fault is OperationCanceledException or OutOfMemoryException or InputException)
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

    private SavedResult? ResultBefore(int limit, Function callee) => TurnBefore(limit, callee)?.Result;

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

        return _isLeft[position] ? throw new LeftToOthersException() : _turns[position];
    }

    /// <param name="Asked">The functions whose summaries it wanted. Kept only if the function has another turn.</param>
    private sealed record Turn(int Position, SavedResult Result, HashSet<Function>? Asked);

    /// <summary>An analysis needs a summary that this process does not make, and so is left to a later one.</summary>
    private sealed class LeftToOthersException : Exception;
}
