namespace Triab.Ir;

/// <summary>Confines a fault in Triab's own code to the function that was being worked on.</summary>
public static class FaultBarrier
{
    /// <summary>If the work throws, other than for bad input, the function becomes a declaration and its module records why.</summary>
    public static void Run(Function function, string activity, Action work)
    {
        try
        {
            work();
        }
        catch (Exception fault) when (fault is not (InputException or OutOfMemoryException or OperationCanceledException))
        {
            InternalFaults.Announce(function.SourceName, fault);
            function.Blocks.Clear();
            function.Renumber();
            string message = $"{fault.GetType().Name} while {activity}: {fault.Message}";
            function.Module.Faults.Add(new FunctionFault(function.SourceName, function.Location, message));
        }
    }
}
