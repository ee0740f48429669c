using Triab.Cli;

// In the order of `triab --help`.
Subcommand[] commands =
[
    // Finding faults
    new CheckCommand(),
    new ReplayCommand(),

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

return (int)Application.Run(commands, args);
