using System.Diagnostics;
using Triab.Ir;
using Triab.Tests;

namespace Triab.Dependence.Tests.Native;

/// <summary>What a program showed in its native runs.</summary>
/// <param name="Failures">The runs that a sanitizer or a signal ended.</param>
internal readonly record struct Trace(int Failures, long Notes, string Hash);

/// <summary>Compiles many generated programs as one file, since starting clang costs more than one program does.</summary>
internal static class Batch
{
    public const int Size = 250;

    private const string NativeHeader = """
        #define NATIVE
        #define SEE(value) note(value)
        #define CONSTRUCTOR
        #define DESTRUCTOR
        #define OUTSIDE(body) body
        struct program { void (*constructor)(void), (*destructor)(void); int (*entry)(int, int), calls, shows_result; };

        """;

    /// <summary>Checks on every pointer would be most of the code to compile, and the address sanitizer stands in for them.</summary>
    private static readonly string[] NativeFlags =
    [
        "-w", "-fwrapv", "-fsanitize=address,undefined", "-fsanitize-trap=undefined", "-fno-sanitize=null,alignment,pointer-overflow",
        "-fsanitize-address-outline-instrumentation", "-fsanitize-address-use-after-return=never",
    ];

    /// <summary>Each program as the module that it would be alone, and the line of the file before its first.</summary>
    public static List<(Module Module, int Offset)> Compile(IReadOnlyList<string> programs)
    {
        using var scratch = new Scratch();
        Module all = Programs.Compile(scratch.Write("all.c", CProgram.Header + Join(programs)), "-fwrapv");
        ILookup<string, Symbol> owned =
            all.Functions.Concat<Symbol>(all.Globals).Where(symbol => symbol.IsDefined).ToLookup(symbol => symbol.Name.Split('_')[^1]);
        List<(Module, int)> modules = [];
        int offset = CProgram.Header.Count('\n');
        foreach ((int index, string program) in programs.Index())
        {
            modules.Add((Extract(all, [.. owned[$"{index}"]]), offset));
            offset += program.Count('\n');
        }

        return modules;
    }

    /// <summary>Builds the programs with the address and undefined-behaviour sanitizers, and runs them.</summary>
    public static List<Trace> Run(IReadOnlyList<string> programs)
    {
        static string Row(string program, int index)
        {
            bool hasMain = program.Contains("int start(");
            bool isCompared = !program.Contains("CONSTRUCTOR");
            string destructor = isCompared || program.Contains("DESTRUCTOR") ? "late" : "NULL";
            string row = $"{{ early, {destructor}, {(hasMain ? "start, 1" : "entry, 2")}, {(isCompared ? 1 : 0)} }},\n";
            return CProgram.Rename(row, $"{index}");
        }

        using var scratch = new Scratch();
        string table = $"static const struct program programs[] = {{\n{string.Concat(programs.Select(Row))}}};\n";
        string driver = File.ReadAllText(Repository.PathOf("tests/Triab.Dependence.Tests/Native/driver.c"));
        string source = scratch.Write("all.c", NativeHeader + CProgram.Header + Join(programs) + table + driver);
        Execute("clang-22", [.. NativeFlags, source, "-o", scratch.PathOf("all")]);
        IEnumerable<string[]> rows = Execute(scratch.PathOf("all"), []).TrimEnd().Split('\n').Select(line => line.Split(' '));
        return [.. rows.Select(row => new Trace(int.Parse(row[0]), long.Parse(row[1]), row[2]))];
    }

    private static string Join(IReadOnlyList<string> programs) =>
        string.Concat(programs.Select((program, index) => CProgram.Rename(program, $"{index}")));

    private static string Execute(string program, string[] arguments)
    {
        using Process process =
            Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true });
        Task<string> errors = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return process.ExitCode == 0 ? output : throw new InvalidOperationException($"{program} failed:\n{errors.Result}");
    }

    /// <summary>The symbols with all that they name and their share of the lists of constructors and destructors.</summary>
    private static Module Extract(Module all, List<Symbol> symbols)
    {
        HashSet<Symbol> seen = [.. symbols];
        for (int next = 0; next < symbols.Count; next++)
        {
            IEnumerable<Value> values = symbols[next] is Function function
                ? function.Blocks.SelectMany(block => block.Instructions).SelectMany(instruction => instruction.Operands)
                : ((Global)symbols[next]).Initializer?.Patches.Select(patch => patch.Value) ?? [];
            symbols.AddRange(values.OfType<SymbolAddress>().Select(address => address.Symbol).Where(seen.Add));
        }

        var module = new Module(all.Name);
        module.Functions.AddRange(symbols.OfType<Function>()
            .Select(function => function.Name.StartsWith("start_", StringComparison.Ordinal) ? AsMain(function) : function));
        module.Globals.AddRange(symbols.OfType<Global>());
        foreach (Global list in all.Globals.Where(global => global.Name is "llvm.global_ctors" or "llvm.global_dtors"))
        {
            Patch[] own = [.. list.Initializer.Patches.Where(patch => seen.Contains(((SymbolAddress)patch.Value).Symbol))];
            module.Globals.Add(new Global(all, list.Name, list.Linkage) { Initializer = new(default, own) });
        }

        return module;
    }

    private static Function AsMain(Function start)
    {
        var main = new Function(start.Module, "main", start.Linkage) { ReturnType = start.ReturnType, Location = start.Location };
        main.Parameters.AddRange(start.Parameters);
        main.Blocks.AddRange(start.Blocks);
        main.Renumber();
        return main;
    }
}
