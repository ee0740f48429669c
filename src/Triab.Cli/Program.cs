using Triab.Cli;

return (int)Application.Run(Subcommands.Create(), args);
