namespace Triab.Workspace;

/// <summary>Lets a front end time the phases of a run and show their progress.</summary>
public interface IPhases
{
    /// <param name="work">Is given a function to call, from any thread, with the items done and their total.</param>
    T Run<T>(string name, Func<Action<int, int>?, T> work);
}
