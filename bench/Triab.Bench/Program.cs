using Triab.Bench;
using Triab.Ir;

try
{
    return BenchCommands.Run(args, Console.Out);
}
catch (Exception fault) when (fault.GetBaseException() is InputException or IOException or UnauthorizedAccessException)
{
    Console.Error.WriteLine($"triab-bench: error: {fault.GetBaseException().Message}");
    return 2;
}
