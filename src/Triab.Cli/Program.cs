using Triab.Cli;

// In the order of `triab --help`.
Subcommand[] commands =
[
    // Finding faults

    // The logic

    // Comparing programs

    // Rewriting and inspecting

    // Help
];

return (int)Application.Run(commands, args);
