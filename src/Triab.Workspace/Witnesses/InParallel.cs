using System.Collections.Concurrent;
using System.Runtime.ExceptionServices;

namespace Triab.Workspace;

internal static class InParallel
{
    /// <summary>The results in the order of the items. The first exception is thrown as it is.</summary>
    public static TResult[] Map<TItem, TResult>(
        IReadOnlyList<TItem> items, int threads, Action<int, int>? progress, Func<TItem, TResult> map, CancellationToken cancellation)
    {
        var results = new TResult[items.Count];
        int done = 0;
        progress?.Invoke(0, items.Count);
        try
        {
            Parallel.ForEach(
                Partitioner.Create(Enumerable.Range(0, items.Count), EnumerablePartitionerOptions.NoBuffering),
                new ParallelOptions { MaxDegreeOfParallelism = threads, CancellationToken = cancellation },
                index =>
                {
                    results[index] = map(items[index]);
                    progress?.Invoke(Interlocked.Increment(ref done), items.Count);
                });
        }
        catch (AggregateException faults)
        {
            ExceptionDispatchInfo.Throw(faults.InnerExceptions[0]);
        }

        return results;
    }
}
