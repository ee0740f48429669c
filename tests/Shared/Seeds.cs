namespace Triab.Tests;

internal static class Seeds
{
    /// <summary>The seeds of a property test: <paramref name="quick"/> of them, or as many as <c>TRIAB_CASES</c> says.</summary>
    public static IEnumerable<int> Take(int quick) =>
        Enumerable.Range(0, int.TryParse(Environment.GetEnvironmentVariable("TRIAB_CASES"), out int count) ? count : quick);
}
