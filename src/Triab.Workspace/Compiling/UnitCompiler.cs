using System.Collections.Concurrent;
using System.Text.RegularExpressions;
using Triab.Formats.Llvm;
using Triab.Ir;

namespace Triab.Workspace;

/// <summary>Turns one unit into LLVM IR text. The result depends only on the clang, the unit and the files that it reads.</summary>
internal sealed partial class UnitCompiler(Clang clang, TimeSpan limit, InputTrace? trace, CancellationToken cancellation)
{
    private const int ShownErrorLines = 12;
    private const int ShownErrorLetters = 400;
    private const int FirstSignalStatus = 128;
    private const int LastCrashStatus = 255;

    // These follow the unit's flags, so that they win. -Wno-everything also lifts the warnings that new versions of clang
    // make errors in old C, whatever each version calls them.
    private static readonly string[] OverridingFlags =
        ["-O0", "-Wno-everything", "-fno-color-diagnostics", "-fno-crash-diagnostics", "-ferror-limit=3"];

    private static readonly string[] SourceFlags =
        ["-g", "-gcolumn-info", "-fno-discard-value-names", "-Xclang", "-fsanitize-address-use-after-scope"];

    // Clang describes the prototypes of external functions only when it optimises. The rest keeps the code as -O0 makes it.
    private static readonly string[] PrototypeFlags =
        ["-O1", "-Xclang", "-disable-llvm-passes", "-U__OPTIMIZE__", "-D__NO_INLINE__", "-fno-strict-aliasing"];

    private static readonly string[] RewritingFlags = ["-g", "-gcolumn-info", "-fno-discard-value-names", "-Xclang", "-disable-O0-optnone"];

    /// <summary>What clang has said against each set of flags, so that only the first file with those flags is tried with them.</summary>
    public ConcurrentDictionary<string, string[]> Complaints { get; init; } = new();

    public UnsavedFiles Unsaved { get; init; } = UnsavedFiles.None;

    /// <param name="imports">All the modules that it imports, directly or not.</param>
    public ReadOnlyMemory<byte> Compile(Unit unit, IReadOnlyList<BuiltModule> imports)
    {
        ProcessResult result = Run(new Job(unit, imports, ModuleFile: null));
        return result.Succeeded && !result.Output.IsEmpty ? result.Output : throw new InputException(Explain(unit, result));
    }

    /// <summary>Writes the form of a module's interface that its importers read.</summary>
    public void Precompile(Unit unit, string file, IReadOnlyList<BuiltModule> imports)
    {
        if (Run(new Job(unit, imports, file)) is { Succeeded: false } result)
        {
            throw new InputException(Explain(unit, result));
        }
    }

    /// <summary>The unit's own flags, without those that this clang rejects, for compiling it to an object.</summary>
    public IReadOnlyList<string> FlagsForBuilding(Unit unit, UnitKind kind)
    {
        List<string> buildFlags = [.. unit.BuildFlags.Select(SpellForThisClang)];
        string[] probe = ["-fsyntax-only", "-Wno-everything", "-x", kind == UnitKind.Cpp ? "c++" : "c", "-"];
        for (bool retries = buildFlags.Count > 0; retries;)
        {
            ProcessResult result = ChildProcess.Run(clang.Path, [.. buildFlags, .. probe], unit.Directory, limit, cancellation);
            retries = !result.Succeeded && DropRejectedFlags(buildFlags, result.Errors);
        }

        return [.. buildFlags, .. unit.UserFlags.Where(flag => Suits(flag, kind)).Select(SpellForThisClang), .. unit.GuessedFlags];
    }

    private ProcessResult Run(Job job)
    {
        Unit unit = job.Unit;
        using var transcoded = new TranscodedFiles();
        if (unit.Kind != UnitKind.Bitcode)
        {
            transcoded.AddIfWide(unit.Path);
        }

        trace?.Imports = job.Imports;
        ProcessResult result = CompileAs(unit.Kind == UnitKind.COrCpp ? UnitKind.C : unit.Kind, job, transcoded);
        if (unit.Kind == UnitKind.COrCpp && IsRefusal(result) && CompileAs(UnitKind.Cpp, job, transcoded) is { Succeeded: true } asCpp)
        {
            result = asCpp;
            trace?.Abandon();
        }

        return result;
    }

    private static bool AllowsCoroutines(string flag) => flag.StartsWith("-fcoroutines", StringComparison.Ordinal)
        || (flag.StartsWith("-std=", StringComparison.Ordinal) && flag.Contains("++2", StringComparison.Ordinal));

    /// <summary>Each retry removes a flag, or adds a file, flags or names that were not there, so the loop ends.</summary>
    private ProcessResult CompileAs(UnitKind kind, Job job, TranscodedFiles transcoded)
    {
        Unit unit = job.Unit;
        List<string> buildFlags = [.. unit.BuildFlags.Select(SpellForThisClang)];
        string[] userFlags = [.. unit.UserFlags.Where(flag => Suits(flag, kind)).Select(SpellForThisClang)];
        bool emitsUnused = kind == UnitKind.C && !unit.IsRewritten;
        UnusedFunctions? own = emitsUnused && unit.CheckedIn is not null ? UnusedFunctions.Of(unit, Unsaved) : null;
        string[] pathFlags = kind != UnitKind.Bitcode && unit.CheckedIn?.Root is string root ? [$"-fmacro-prefix-map={root}/="] : [];
        List<string> headerFlags = [];
        string flagsKey = string.Join('\0', [$"{kind}", .. buildFlags.Where(CompilerFlags.IsDispensable), "", .. userFlags]);
        List<string> complaints = [.. Complaints.GetValueOrDefault(flagsKey, [])];
        complaints.ForEach(errors => DropRejectedFlags(buildFlags, errors));

        // Older clangs default to C++14. A later -std= overrides this one.
        string[] dialect = kind != UnitKind.Cpp ? [] : job.UsesModules ? ["-std=gnu++20"] : ["-std=gnu++17"];

        // Even at -O0, a pass would cut each coroutine into pieces at its suspensions.
        bool keepsCoroutines =
            kind == UnitKind.Cpp && !unit.IsRewritten && dialect.Concat(buildFlags).Concat(userFlags).Any(AllowsCoroutines);
        dialect = keepsCoroutines ? [.. dialect, "-Xclang", "-disable-llvm-passes"] : dialect;
        string[] output = job.ModuleFile is { } file
            ? ["--precompile", "-o", file, "-x", "c++-module"]
            : ["-S", "-emit-llvm", "-o", "-", "-x", kind switch { UnitKind.C => "c", UnitKind.Cpp => "c++", _ => "ir" }];

        // The driver of clang 14 drops this flag under -std=gnu++20. The trace need not see it, as it has the modules' own.
        string[] imports = [.. job.Imports.SelectMany(module => new[] { "-Xclang", $"-fmodule-file={module.Name}={module.File}" })];
        using var gate = new AnnotationGate();
        ProcessResult RunClang(string[] words) => gate.Run(variables =>
            ChildProcess.Run(clang.Path, [.. imports, .. words], unit.Directory, limit, own?.Prelude, cancellation, variables));
        while (true)
        {
            string[] arguments =
            [
                .. dialect, .. buildFlags, .. userFlags, .. unit.GuessedFlags, .. headerFlags, .. transcoded.Flags(), .. Unsaved.Flags(),
                .. kind == UnitKind.Bitcode ? ["-Xclang", "-disable-llvm-passes"] : unit.IsRewritten ? RewritingFlags : SourceFlags,
                .. pathFlags, .. OverridingFlags, .. own is not null ? UnusedFunctions.Flags : emitsUnused ? ["-femit-all-decls"] : [],
                .. kind == UnitKind.C && !unit.IsRewritten ? PrototypeFlags : [], .. output, unit.Path,
            ];
            ProcessResult result = trace?.Run(arguments, RunClang) ?? RunClang(arguments);
            if (result.Succeeded && own is not null && (!UnusedFunctions.WasRead(result) || own.Revise(result)))
            {
                own = UnusedFunctions.WasRead(result) ? own : null;
                continue;
            }

            if (result.Succeeded && kind != UnitKind.Bitcode && !unit.IsRewritten && job.ModuleFile is null
                && gate.MayHaveAnnotations(unit, Unsaved)
                && RunClang([.. arguments[..^1], "-E", unit.Path]) is { Succeeded: true } expanded)
            {
                List<Annotated> annotations = AnnotationScanner.Scan(UserFile.Decode(expanded.Output.Span));
                return result with { Output = AnnotationComments.Append(result.Output, annotations) };
            }

            if (result.Succeeded || result.End != ProcessEnd.Exited || kind == UnitKind.Bitcode)
            {
                return result;
            }

            if (DropRejectedFlags(buildFlags, result.Errors))
            {
                complaints.Add(result.Errors);
                Complaints[flagsKey] = [.. complaints];
                continue;
            }

            if (TranscodeNamedFiles(transcoded, unit, result.Errors))
            {
                continue;
            }

            if (pathFlags.Length > 0 && MissingHeader().Match(result.Errors).Groups["name"].Value is { Length: > 0 } missing
                && File.Exists(Path.Join(unit.CheckedIn!.Root, missing)))
            {
                // A file may include itself by `__FILE__`, which must then be its full path.
                pathFlags = [];
                trace?.Abandon();
                continue;
            }

            if (FlagsToMendHeaders(unit, result.Errors) is [string first, ..] mending && !headerFlags.Contains(first))
            {
                headerFlags.AddRange(mending);
                continue;
            }

            if (!emitsUnused)
            {
                return result;
            }

            // Clang cannot emit some unused functions, such as those of <immintrin.h> for features that the target lacks.
            bool lacksHeader = MissingHeader().Match(result.Errors).Groups["name"].Value is not ("" or UnusedFunctions.PreludePath);
            (emitsUnused, own) = (own is not null && !lacksHeader, null);
        }
    }

    /// <summary>Flags that stand in for a header which the build's GCC has, if the errors call for any.</summary>
    private static string[] FlagsToMendHeaders(Unit unit, string errors)
    {
        // These are a last resort, as clang's stdatomic.h would defer to GCC's, which it cannot read.
        if (unit.CompilerHeaders is { } directory && MissingHeader().Match(errors) is { Success: true } missing
            && File.Exists(Path.Join(directory, missing.Groups["name"].Value)))
        {
            // GCC gives this attribute an argument, which older clangs refuse.
            return ["-idirafter" + directory, "-D__malloc__(...)=__malloc__"];
        }

        // Clang's stdatomic.h defers to newlib's, which GCC never reads and which forgets an include.
        return AtomicsWithoutIntegers().IsMatch(errors) ? ["-includestdint.h"] : [];
    }

    /// <summary>One list of flags serves C and C++ files together, and each takes only its own standard.</summary>
    private static bool Suits(string flag, UnitKind kind) =>
        !flag.StartsWith("-std=", StringComparison.Ordinal) || flag.Contains('+') == (kind == UnitKind.Cpp);

    /// <summary>Before a standard had its number, clang knew it by a letter.</summary>
    private string SpellForThisClang(string flag)
    {
        if (!flag.StartsWith("-std=", StringComparison.Ordinal))
        {
            return flag;
        }

        string dialect = flag[..^2];
        return (IsCpp: dialect.EndsWith('+'), Year: flag[^2..]) switch
        {
            (true, "23" or "26" or "2c") when clang.Major < 17 => dialect + "2b",
            (false, "23") when clang.Major < 18 => dialect + "2x",
            (false, "2y") when clang.Major < 19 => dialect + "2x",
            _ => flag,
        };
    }

    /// <summary>A build's flags were written for another compiler. Those that clang names in a complaint are left out.</summary>
    private static bool DropRejectedFlags(List<string> flags, string errors)
    {
        HashSet<string> named =
            [.. FlagComplaint().Matches(errors).SelectMany(line => Quoted().Matches(line.Value)).Select(word => word.Groups[1].Value)];
        bool IsNamed(string flag) => CompilerFlags.IsDispensable(flag)
            && (named.Contains(flag) || (flag.Split('=', 2) is [string name, string value] && IsNamedPart(name, value)));
        bool IsNamedPart(string name, string value) =>
            named.Contains(name + "=")
                || named.Any(word => word == value || word.StartsWith(value.Split('-')[0] + "-", StringComparison.Ordinal));

        int rejected = flags.FindIndex(IsNamed);
        if (rejected < 0)
        {
            return false;
        }

        if (TargetOf32Bits().IsMatch(flags[rejected]))
        {
            // Without a target, pointers and longs would have the size that they have on this machine.
            flags[rejected] = "--target=i386-unknown-elf";
            return true;
        }

        bool isPair = rejected > 0 && flags[rejected - 1] == "-Xclang";
        flags.RemoveRange(isPair ? rejected - 1 : rejected, isPair ? 2 : 1);
        return true;
    }

    private static bool TranscodeNamedFiles(TranscodedFiles transcoded, Unit unit, string errors)
    {
        bool added = false;
        foreach (Match match in FileInError().Matches(errors))
        {
            added |= transcoded.AddWithNeighbours(Path.GetFullPath(match.Groups["path"].Value, unit.Directory));
        }

        return added;
    }

    private static bool IsRefusal(ProcessResult result) => result is { End: ProcessEnd.Exited, Status: 1 };

    private string Explain(Unit unit, ProcessResult result)
    {
        const string Workaround = "Try another clang with --clang, or exclude the file in triab.toml.";
        IEnumerable<string> lines = result.Errors.Split('\n', StringSplitOptions.RemoveEmptyEntries).Take(ShownErrorLines);

        // An editor follows a place only if it starts the line.
        string errors = string.Concat(lines.Select(line => line[..Math.Min(line.Length, ShownErrorLetters)])
            .Select(line => FileInError().IsMatch(line) ? $"{line}\n" : $"  {line}\n"));
        return result switch
        {
            { End: ProcessEnd.TimedOut } =>
                $"{unit.Name}: clang did not finish in {limit.TotalSeconds} s. In triab.toml, raise compile-seconds or exclude it.",
            { End: ProcessEnd.TooMuchOutput } => $"{unit.Name}: its IR is larger than the limit of 1 GiB. Split the file.",
            { Status: 0 } => $"{unit.Name}: clang gave no IR. Remove flags that change its output, such as -E or -fsyntax-only.",
            _ when result.Status is >= FirstSignalStatus and <= LastCrashStatus || errors.Contains("PLEASE submit a bug report") =>
                $"{unit.Name}: clang crashed (exit status {result.Status}). {Workaround}",
            _ when unit.Kind == UnitKind.Bitcode =>
                $"{unit.Name}: clang {clang.Major} cannot read this bitcode:\n{errors}If a newer clang wrote it, name that with --clang.",
            _ when FlagComplaint().IsMatch(result.Errors) =>
                $"{unit.Name}: clang {clang.Major} refuses its flags:\n{errors}Correct those after '--' or in triab.toml.",
            _ => $"{unit.Name} does not compile with clang {clang.Major}:\n{errors}{unit.Remedy}",
        };
    }

    // A complaint about the command line has no file and line before it.
    [GeneratedRegex(@"^([\w.+-]+: )?error: .*$", RegexOptions.Multiline)]
    private static partial Regex FlagComplaint();

    [GeneratedRegex("'([^']+)'")]
    private static partial Regex Quoted();

    [GeneratedRegex(@"mark detected in '(?<path>[^\0\n]+)', but|^(?<path>[^\0\n]+?):\d+:\d+: (fatal )?error", RegexOptions.Multiline)]
    private static partial Regex FileInError();

    [GeneratedRegex("fatal error: '(?<name>[^']+)' file not found")]
    private static partial Regex MissingHeader();

    [GeneratedRegex(@"/stdatomic\.h:\d+:\d+: error: unknown type name 'int_least8_t'")]
    private static partial Regex AtomicsWithoutIntegers();

    [GeneratedRegex("^--target=(xtensa|microblaze(el)?|nios2|or1k|sh[234]?|rx|v850|tricore|nds32[bl]e|bfin|csky)-")]
    private static partial Regex TargetOf32Bits();

    /// <param name="ModuleFile">Where to precompile the unit to. Null to get its IR.</param>
    private sealed record Job(Unit Unit, IReadOnlyList<BuiltModule> Imports, string? ModuleFile)
    {
        public bool UsesModules => ModuleFile is not null || Imports.Count > 0 || ModuleLines.Of(Unit.Path).NeedsCpp20;
    }
}
