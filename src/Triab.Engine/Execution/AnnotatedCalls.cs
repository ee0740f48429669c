using Triab.Engine.Heaps;
using Triab.Ir;

namespace Triab.Engine.Execution;

/// <summary>What the annotations of a callee say of a call, whether or not its body is in sight.</summary>
internal static class AnnotatedCalls
{
    /// <summary>False if the path ends at the call.</summary>
    public static bool Begin(Executor executor, CallSite site)
    {
        foreach (Annotation annotation in site.Callee?.Annotations ?? [])
        {
            if (annotation.Kind == AnnotationKind.EndsPath)
            {
                executor.Stop(site.State, site.Call);
                return false;
            }

            if (annotation is { Kind: AnnotationKind.NonNull, Argument: int index } && index < site.Arguments.Length
                && site.Call.Arguments[index].Type.Kind == TypeKind.Pointer && !RejectNull(executor, site, index))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Adds the path on which unknown code gives the null that it is declared to.</summary>
    public static void AddNullResult(Executor executor, CallSite site, List<State> results)
    {
        if (site.Call.Type.Kind == TypeKind.Pointer
            && site.Callee?.Annotations.Any(each => each.Kind == AnnotationKind.ReturnsNullable) == true)
        {
            State failed = site.State.Fork();
            failed.Doubts |= Doubts.UnknownResult;
            executor.Set(failed, site.Call, executor.Terms.Number(0, executor.EventOf(failed, site.UseOf(-1, EventKind.Failed))));
            results.Add(failed);
        }
    }

    // A block that has been freed is the callee's to report: it may be a deallocator, or only compare the pointer.
    private static bool RejectNull(Executor executor, CallSite site, int index) =>
        (executor.Memory.Resolve(site.State, site.Arguments[index]).Base is { } start
            && executor.Memory.ObjectAt(site.State, start).Lifetime != Lifetime.Live)
        || executor.CheckAccess(site.State, site.Arguments[index], executor.Terms.Zero, site.UseOf(index, EventKind.Used), out _);
}
