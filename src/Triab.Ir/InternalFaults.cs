namespace Triab.Ir;

/// <summary>Shows a debugging user the exceptions that cost one function, file or witness, and so never end the run.</summary>
public static class InternalFaults
{
    /// <summary>Gets the name of what was being worked on, and the exception. Raised on any thread.</summary>
    public static event Action<string, Exception>? Contained;

    /// <summary>While this holds, a stored result that has such a fault must be made again, so that the fault is seen.</summary>
    public static bool AreObserved => Contained is not null;

    /// <summary>Every handler that swallows an unexpected exception calls this.</summary>
    public static void Announce(string subject, Exception fault) => Contained?.Invoke(subject, fault);
}
