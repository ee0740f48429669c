namespace Triab.Cli;

internal static class Subcommands
{
    /// <summary>In the order of <c>triab --help</c>.</summary>
    public static Subcommand[] Create() =>
    [
        // Finding faults
        new CheckCommand(),
        new ReplayCommand(),
        new LspCommand(),

        // The logic
        new VerifyCommand(),
        new OddsCommand(),
        new SummarizeCommand(),
        new RunCommand(),
        new SolveCommand(),

        // Comparing programs
        new SliceCommand(),
        new DiffCommand(),
        new MergeCommand(),

        // Rewriting and inspecting
        new OptCommand(),
        new DumpCommand(),

        // Help
        new ExplainCommand(),
        new DoctorCommand(),
    ];
}
