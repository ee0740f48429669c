using System.Text.RegularExpressions;
using Triab.Ir;

namespace Triab.Workspace;

/// <summary>Turns the entries of a compile database into units, with what each needs from the others and from its compiler.</summary>
internal sealed partial class Build
{
    private const string Remedy =
        "If the build generates headers, run it first. Otherwise add flags after '--', or exclude the file in triab.toml.";

    private readonly PrecompiledHeaders _precompiled = new();
    private readonly Dictionary<(string Compiler, string Directory), Toolchain> _toolchains = [];

    public Build(List<CompileCommand> entries)
    {
        // A recorder such as Bear may list a command twice: as the build gave it, and as the driver handed it on.
        HashSet<string> driven = [.. entries.Where(entry => !IsFrontEnd(entry)).Select(entry => entry.File)];
        Entries = entries.FindAll(entry => !IsFrontEnd(entry) || !driven.Contains(entry.File));
        foreach (BuildCommand command in Readable(Entries.Where(PrecompiledHeaders.MayBeMadeBy), entry => new BuildCommand(entry)))
        {
            _precompiled.Learn(command);
        }
    }

    public IReadOnlyList<CompileCommand> Entries { get; }

    /// <summary>The units that provide a module. A faulty entry is reported only if it is to be analysed.</summary>
    public IEnumerable<Unit> ModuleProviders() =>
        Readable(Entries.Where(entry => ModuleLines.Of(entry.File).Provides is not null), entry => UnitOf(new BuildCommand(entry)));

    /// <summary>Null for a command that compiles neither C nor C++.</summary>
    public Unit? UnitOf(BuildCommand command)
    {
        if (command.Kind is not { } kind)
        {
            return null;
        }

        CompileCommand entry = command.Entry;
        if (!_toolchains.TryGetValue((command.Compiler, entry.Directory), out Toolchain? toolchain))
        {
            toolchain = _toolchains[(command.Compiler, entry.Directory)] = new Toolchain(command.Compiler, entry.Directory);
        }

        List<CompilerOption> options =
        [
            .. CompilerOption.Parse([.. toolchain.Defaults, .. MacrosOfDirectives(command)]),
            .. _precompiled.Replace(command),
            .. CompilerOption.Parse(toolchain.HeaderFlags(command, kind == UnitKind.Cpp)),
        ];
        return new Unit(entry.File, kind)
        {
            Directory = entry.Directory,
            BuildFlags = CompilerFlags.FromBuild(options, entry.Directory),
            IsFromDatabase = true,
            CompilerHeaders = toolchain.OwnHeaders,
            ModuleOutput = command.PathsOf("-fmodule-output=").LastOrDefault() ?? (command.Has("--precompile") ? command.Output : null),
            ModuleFiles = [.. command.ValuesOf("-fmodule-file=").Select(value => command.Absolute(value.Split('=', 2)[^1]))],
            Remedy = Remedy,
        };
    }

    private static bool IsFrontEnd(CompileCommand entry) =>
        entry.Words is [_, "-cc1" or "-cc1as", ..] || (entry.Words is [string first, ..] && Path.GetFileName(first) is "cc1" or "cc1plus");

    /// <summary>
    /// With OpenMP or OpenACC, the code that their macro selects is analysed, as one thread runs it.
    /// The flag itself would move each parallel region into a function that only the runtime calls, where nothing is known of its data.
    /// </summary>
    private static IEnumerable<string> MacrosOfDirectives(BuildCommand command) => command.Options
        .Select(option => DirectivesFlag().Match(option.Name)).Where(flag => flag.Success)
        .GroupBy(flag => flag.Groups["name"].Value).Where(flags => !flags.Last().Groups["off"].Success)
        .Select(flags => flags.Key == "openmp" ? "-D_OPENMP=201511" : "-D_OPENACC=201711");

    private static IEnumerable<T> Readable<T>(IEnumerable<CompileCommand> entries, Func<CompileCommand, T?> read)
        where T : class
    {
        return entries.Select(ReadOrNull).OfType<T>();

        T? ReadOrNull(CompileCommand entry)
        {
            try
            {
                return read(entry);
            }
            catch (InputException)
            {
                return null;
            }
        }
    }

    [GeneratedRegex(@"^-(f|fi|q)(?<off>no-)?(?<name>openmp|openacc)(=\w+)?\z")]
    private static partial Regex DirectivesFlag();
}
