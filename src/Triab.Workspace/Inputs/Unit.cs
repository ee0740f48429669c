using Triab.Analysis;

namespace Triab.Workspace;

public enum UnitKind : byte
{
    C,
    Cpp,

    /// <summary>A <c>.h</c> or <c>.C</c> file: C if it compiles as C, otherwise C++.</summary>
    COrCpp,
    LlvmText,
    Bitcode,
    Tri,
}

/// <summary>One input file with all that is needed to compile it.</summary>
/// <param name="Path">Absolute.</param>
public sealed record Unit(string Path, UnitKind Kind)
{
    /// <summary>Where clang runs.</summary>
    public string Directory { get; init; } = Environment.CurrentDirectory;

    /// <summary>From a compile database. One that clang rejects is left out.</summary>
    public IReadOnlyList<string> BuildFlags { get; init; } = [];

    /// <summary>From <c>triab.toml</c> and the command line.</summary>
    public IReadOnlyList<string> UserFlags { get; init; } = [];

    /// <summary>Include paths, where no database gives them.</summary>
    public IReadOnlyList<string> GuessedFlags { get; init; } = [];

    /// <summary>The IR will be compiled further, so it must have nothing that only the analysis wants.</summary>
    public bool IsRewritten { get; init; }

    /// <summary>Set for <c>check</c>, whose IR holds no unused code of headers, and names files from the checkout's root.</summary>
    internal Checkout? CheckedIn { get; init; }

    internal bool IsFromDatabase { get; init; }

    /// <summary>The directory of the headers that come with the build's compiler, for those that clang lacks.</summary>
    internal string? CompilerHeaders { get; init; }

    /// <summary>Where its imports are looked for.</summary>
    internal ModuleIndex? Modules { get; init; }

    /// <summary>The precompiled module that its command writes. Like <see cref="ModuleFiles"/>, it is never opened.</summary>
    internal string? ModuleOutput { get; init; }

    /// <summary>The precompiled modules that its command reads.</summary>
    internal IReadOnlyList<string> ModuleFiles { get; init; } = [];

    /// <summary>All about the unit that can change its IR.</summary>
    internal string Recipe => string.Join('\0', (IEnumerable<string?>)
    [
        Path, Directory, $"{Kind} {IsRewritten}", CompilerHeaders, ModuleOutput,
        .. new[] { BuildFlags, UserFlags, GuessedFlags, ModuleFiles }.SelectMany(list => list.Prepend($"{list.Count}")),
    ]);

    /// <summary>What to tell the user if it does not compile.</summary>
    internal string Remedy { get; init; } = "Fix the error, or pass the flags that it needs after '--', as in: -- -Iinclude -DNAME=1";

    /// <summary>The path to show in messages.</summary>
    public string Name => RealPath.Shown(Path);

    public bool NeedsClang => Kind is not (UnitKind.LlvmText or UnitKind.Tri);

    /// <summary>Null for a kind of file that Triab does not read.</summary>
    public static UnitKind? KindOf(string path) => System.IO.Path.GetExtension(path) is ".C"
        ? UnitKind.COrCpp
        : ExtensionOf(path) switch
        {
            ".c" or ".i" => UnitKind.C,
            ".cc" or ".cpp" or ".cxx" or ".c++" or ".cp" or ".ii" or ".hh" or ".hpp" or ".hxx" or ".h++" => UnitKind.Cpp,
            ".h" => UnitKind.COrCpp,
            ".ll" => UnitKind.LlvmText,
            ".bc" => UnitKind.Bitcode,
            ".tri" => UnitKind.Tri,
            _ => HasModuleExtension(path) ? UnitKind.Cpp : null,
        };

    /// <summary>The same in every copy of the checkout. A path in a macro stays, as it may end up in the code.</summary>
    internal string RecipeIn(Checkout checkout) => string.Join('\u0001', Recipe.Split('\0').Select(word =>
        word.IndexOf('/') is >= 0 and int start && !word.StartsWith("-D", StringComparison.Ordinal)
            ? word[..start] + checkout.Portable(word[start..])
            : word));

    internal static bool HasModuleExtension(string path) =>
        ExtensionOf(path) is ".cppm" or ".ccm" or ".cxxm" or ".c++m" or ".ixx" or ".mpp" or ".mxx";

    internal static bool IsHeader(string path) => ExtensionOf(path) is ".h" or ".hh" or ".hpp" or ".hxx" or ".h++" or ".inc" or ".inl";

    /// <summary>A C or C++ file that a person wrote to be compiled: no header, and no output of a preprocessor.</summary>
    public static bool IsSource(string path) =>
        KindOf(path) is UnitKind.C or UnitKind.Cpp or UnitKind.COrCpp && !IsHeader(path) && ExtensionOf(path) is not (".i" or ".ii");

    private static string ExtensionOf(string path) => System.IO.Path.GetExtension(path).ToLowerInvariant();
}
