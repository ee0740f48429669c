using System.Text.RegularExpressions;

namespace Triab.Workspace;

/// <summary>What a build's compiler assumes without a flag. Its name and the files around it tell: it is never run.</summary>
internal sealed partial class Toolchain
{
    private const int MaxSpecsBytes = 1 << 20;

    /// <summary>GCC's choices for bare-metal ARM, in which clang's differ.</summary>
    private static readonly string[] ArmEabiFlags =
    [
        "-fshort-enums",
        .. new[] { "INT32", "INT_LEAST32", "UINT32", "UINT_LEAST32" }.SelectMany(type =>
            new[] { $"-U__{type}_TYPE__", $"-D__{type}_TYPE__=long {(type[0] == 'U' ? "unsigned int" : "int")}" }),
    ];

    private readonly string? _triple;
    private readonly bool _isGcc;

    /// <summary>The target's own <c>include</c> and <c>lib</c> are in one of these.</summary>
    private readonly string[] _targetDirectories;

    /// <summary><c>lib/gcc/TRIPLE/VERSION</c>.</summary>
    private readonly string? _gccDirectory;

    /// <param name="compiler">A name on PATH, or a path from <paramref name="directory"/>.</param>
    public Toolchain(string compiler, string directory)
    {
        string name = BuildCommand.ProgramName(compiler);
        _triple = TripleOf(name);
        _isGcc = !name.Contains("clang", StringComparison.Ordinal);

        // A database from another machine, or a link to ccache, may lead nowhere. The compiler of that name here is the next best.
        string[] spellings = name == compiler ? [name] : [Path.Combine(directory, compiler), name];
        string[] programs = [.. spellings.Select(ChildProcess.Find).OfType<string>().SelectMany(each => new[] { RealPath.Of(each), each })];
        string[] prefixes =
            [.. programs.Select(program => Path.GetDirectoryName(Path.GetDirectoryName(program))).OfType<string>().Distinct()];

        // Only one installation counts, as the headers of two do not mix.
        _targetDirectories = _triple is null
            ? []
            : prefixes.Select(prefix => Existing(prefix, _triple, $"lib/{_triple}").ToArray()).FirstOrDefault(each => each.Length > 0, []);

        string? installedAs = _triple ?? programs.Select(program => TripleOf(Path.GetFileName(program))).FirstOrDefault();
        _gccDirectory = prefixes.SelectMany(prefix => Existing(prefix, "lib/gcc", "lib64/gcc", "lib/gcc-cross")).SelectMany(Subdirectories)
            .Where(each => installedAs is null ? Hosted().IsMatch(Path.GetFileName(each)) : Path.GetFileName(each) == installedAs)
            .Select(NewestIn).FirstOrDefault(each => each is not null);
    }

    /// <summary>The headers that come with GCC itself, such as <c>omp.h</c>.</summary>
    public string? OwnHeaders => Existing(_gccDirectory, "include").FirstOrDefault();

    /// <summary>They go before the command's flags, which may override them.</summary>
    public IEnumerable<string> Defaults => _triple switch
    {
        null => [],
        _ when _isGcc && ArmEabi().IsMatch(_triple) => [$"--target={_triple}", .. ArmEabiFlags],

        // This name stands for both widths. -march chooses, and the default is 32.
        _ when _triple.StartsWith("riscv-", StringComparison.Ordinal) => ["--target=riscv32-unknown-elf"],
        _ => [$"--target={_triple}"],
    };

    /// <summary>The flags that lead clang to a cross-compiler's C and C++ libraries. They go after the command's flags.</summary>
    public List<string> HeaderFlags(BuildCommand command, bool isCpp)
    {
        if (_triple is null || !_isGcc || command.Has("-nostdinc") || command.Has("-nostdlibinc"))
        {
            return [];
        }

        string? sysroot = command.PathsOf("--sysroot").LastOrDefault();
        string[] own = [.. _targetDirectories.SelectMany(each => Existing(each, "sys-include", "include")).Select(RealPath.Of).Distinct()];
        string[] inSysroot = [.. Existing(sysroot, "usr/include", "include")];
        string[] cpp = isCpp && !command.Has("-nostdinc++") ? [.. CppHeaders([.. inSysroot, .. own])] : [];
        List<string> flags = cpp.Length == 0 ? [] : ["-nostdinc++", .. cpp.Select(each => "-isystem" + each)];
        if (Hosted().IsMatch(_triple))
        {
            // Clang knows the layout of such a system, once it is told where that is.
            IEnumerable<string> roots = _targetDirectories.SelectMany(each => Existing(each, "sysroot", "libc", "sys-root"));
            return [.. flags, .. roots.Take(sysroot is null ? 1 : 0).Select(root => "--sysroot=" + root)];
        }

        IEnumerable<string> variants = command.ValuesOf("-specs").SelectMany(specs => HeadersOfSpecs(specs, command, sysroot));
        string[] libraries = [.. variants, .. inSysroot, .. own];

        // For a target that it knows little of, clang would look in this machine's /usr/include first.
        flags.AddRange(sysroot is null && libraries.Any(each => File.Exists(Path.Join(each, "stdlib.h"))) ? ["-nostdlibinc"] : []);
        return [.. flags, .. libraries.Select(each => "-idirafter" + each)];
    }

    private static string? TripleOf(string name) =>
        CrossCompiler().Match(name) is { Success: true } cross ? cross.Groups["triple"].Value : null;

    private static IEnumerable<string> Existing(string? directory, params string[] names) =>
        directory is null ? [] : names.Select(name => Path.Join(directory, name)).Where(Directory.Exists);

    private static IEnumerable<string> Subdirectories(string directory) =>
        Directory.EnumerateDirectories(directory, "*", new EnumerationOptions { IgnoreInaccessible = true }).Order(StringComparer.Ordinal);

    /// <summary>Of the directories that are named for a version.</summary>
    private static string? NewestIn(string directory) =>
        Subdirectories(directory).Where(each => VersionOf(each) is not null).MaxBy(VersionOf);

    private static Version? VersionOf(string directory) =>
        Version.TryParse(Path.GetFileName(directory).Split('-')[0] + ".0", out Version? version) ? version : null;

    [GeneratedRegex(@"^(?<triple>avr|\w+(-[\w.]+){1,3})-(gcc|g\+\+|cc|c\+\+|clang|clang\+\+)(-[\d.]+)?(-posix|-win32)?\z")]
    private static partial Regex CrossCompiler();

    [GeneratedRegex("linux|mingw|cygwin|windows|darwin|bsd|solaris")]
    private static partial Regex Hosted();

    [GeneratedRegex(@"^arm\w*(-(none|unknown|zephyr))?-eabi(hf)?\z")]
    private static partial Regex ArmEabi();

    [GeneratedRegex(@"(?<=[\s:]|-isystem)=?/[\w./+-]+")]
    private static partial Regex PathInSpecs();

    private IEnumerable<string> CppHeaders(string[] libraries) => libraries.SelectMany(each => Existing(each, "c++"))
        .Select(NewestIn).OfType<string>().Take(1).SelectMany(headers => Existing(headers, _triple!, "backward").Prepend(headers));

    /// <summary>A specs file, such as newlib's <c>nano.specs</c>, selects a variant of the C library with <c>-isystem</c>.</summary>
    private IEnumerable<string> HeadersOfSpecs(string name, BuildCommand command, string? sysroot)
    {
        IEnumerable<string?> homes = [_gccDirectory, .. _targetDirectories.Select(each => Path.Join(each, "lib"))];
        string? specs = homes.OfType<string>().Select(home => Path.Join(home, name)).Append(command.Absolute(name))
            .FirstOrDefault(File.Exists);
        string[] lines = specs is null ? [] : SourceScan.TextOf(specs, MaxSpecsBytes).Split('\n');
        return lines.Where(line => line.Contains("-isystem", StringComparison.Ordinal)).SelectMany(line => PathInSpecs().Matches(line))
            .Select(path => path.Value is ['=', .. string below] ? (sysroot ?? _targetDirectories.FirstOrDefault()) + below : path.Value)
            .Where(Directory.Exists);
    }
}
