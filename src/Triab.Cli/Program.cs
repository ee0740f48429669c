using Triab.Cli;

// In the order of `triab --help`.
Subcommand[] commands =
[
    // Finding faults

    // The logic
    new RunCommand(),

    // Comparing programs

    // Rewriting and inspecting

    // Help
];

return (int)Application.Run(commands, args);
