using System.IO.Hashing;
using System.Text;
using Triab.Engine;
using Triab.Ir;
using Triab.Witnesses;

namespace Triab.Workspace;

/// <summary>The files of one witness's folder: its sources, and a script that builds them without Triab.</summary>
internal sealed class WitnessFiles(
    Witness witness, WitnessRecord record, Func<Module, (Unit Unit, IReadOnlyList<string> Flags)> unitOf, Clang clang)
{
    public const string Script = "build.sh";
    public const string Program = "witness";
    private const string Unstubbed = "unstubbed.txt";
    private const int CommentWidth = 100;

    private static readonly string[] ClangPrefixes =
        ["--target=", "--gcc-", "-stdlib=", "-fms-compatibility", "-fbracket-depth=", "-fconstexpr-steps=", "-fgnuc-version="];

    public string DriverName => "witness" + ExtensionOf(witness.Home);

    public string Driver => $"/*\n{string.Join(" *\n", Paragraphs().Select(Commented))} */\n{witness.Driver}";

    private bool NeedsMemorySanitizer => witness.Expected.Rule == Rule.UninitializedRead;

    /// <summary>True for a name that a witness's folder may hold.</summary>
    public static bool IsOwn(string name) =>
        name is Script or Program or "witness.c" or "witness.cpp" or "stubs.c" or Witness.SupportName or Unstubbed
            or WitnessFolder.RecordName
        || (name.StartsWith("unit-", StringComparison.Ordinal) && int.TryParse(Path.GetFileNameWithoutExtension(name).AsSpan(5), out _));

    public IEnumerable<(string Name, string Text)> All()
    {
        yield return (DriverName, Driver);
        yield return ("stubs.c", witness.Stubs);
        yield return (Witness.SupportName, witness.Support);
        foreach ((int index, LinkedUnit unit) in witness.Others.Index().Where(each => each.Item.Exports is not null))
        {
            string comment = "/* The unit, and the addresses of those of its static symbols that the witness needs. */";
            yield return (NameOf(index, unit), $"{comment}\n#include \"{unit.Module.Name}\"\n{unit.Exports}");
        }

        yield return (Unstubbed, string.Concat(witness.Unstubbed.Select(line => line + "\n")));
        yield return (Script, BuildScript());
    }

    private static string ExtensionOf(Module module) => module.Language == SourceLanguage.Cpp ? ".cpp" : ".c";

    private static string NameOf(int index, LinkedUnit unit) => $"unit-{index + 1}{ExtensionOf(unit.Module)}";

    private static string HashOf(string text) => $"{XxHash32.HashToUInt32(Encoding.UTF8.GetBytes(text)):x8}";

    /// <summary>GCC takes <c>-include</c> as it is, and none of the other options of clang's front end.</summary>
    private static bool IsOnlyForClang(IReadOnlyList<string> flags, int index) =>
        flags[index] is "-Xclang" or "-fblocks" or "-fdeclspec" or "-fdelayed-template-parsing" or "-nobuiltininc" or "-nostdlibinc"
        || Array.Exists(ClangPrefixes, prefix => flags[index].StartsWith(prefix, StringComparison.Ordinal))
        || (flags.ElementAtOrDefault(index - 1) == "-Xclang" && flags[index] != "-include"
            && flags.ElementAtOrDefault(index - 2) != "-include");

    private static string Quoted(string word) =>
        word.Length > 0 && word.All(letter => char.IsAsciiLetterOrDigit(letter) || "-_=+/.,:@".Contains(letter))
            ? word
            : $"'{word.Replace("'", "'\\''", StringComparison.Ordinal)}'";

    private static string Commented(string paragraph)
    {
        var text = new StringBuilder(" *");
        int column = 2;
        foreach (string word in paragraph.Replace("*/", "* /", StringComparison.Ordinal)
            .Split([' ', '\n'], StringSplitOptions.RemoveEmptyEntries))
        {
            bool wraps = column > 2 && column + word.Length >= CommentWidth;
            text.Append(wraps ? "\n * " : " ").Append(word);
            column = (wraps ? 3 : column + 1) + word.Length;
        }

        return text.Append('\n').ToString();
    }

    private IEnumerable<string> Paragraphs()
    {
        yield return $"Shows {record.Rule} at {record.Place}: {record.Message}.";
        yield return string.Join(' ', witness.Story);
        string sanitizer =
            NeedsMemorySanitizer ? "MemorySanitizer" : witness.Expected.Rule == Rule.MemoryLeak ? "LeakSanitizer" : "AddressSanitizer";
        yield return $"To compile and run it: `sh {Script} && ./{Program}`. "
            + $"That needs only a compiler with {sanitizer}, which reports the fault. "
            + "The script links stubs.c, with --wrap, in place of the functions that the program does not define.";
    }

    private string BuildScript()
    {
        bool hasCpp = witness.Others.Select(unit => unit.Module).Append(witness.Home).Any(module => module.Language == SourceLanguage.Cpp);
        string sanitize = NeedsMemorySanitizer
            ? "-fsanitize=memory -fsanitize-memory-param-retval"
            : "-fsanitize=address -fsanitize-address-use-after-scope";
        IEnumerable<string> others = witness.Others.Select((unit, index) => Compile(
            unit.Module,
            unit.Exports is null ? Quoted(unit.Module.Name) : $"\"$here/{NameOf(index, unit)}\"",
            index + 1,
            $" -Dmain=program_main_{HashOf(unit.Module.Name)}",
            isShared: unit.Exports is null));

        // A header that the flags include comes before the driver's own renaming of `main`.
        string driver = Compile(witness.Home, $"\"$here/{DriverName}\"", 0, " -Dmain=program_main", isShared: false);
        string wraps =
            string.Concat(witness.Wrapped.Chunk(4).Select(names => " \\\n   " + string.Concat(names.Select(name => $" --wrap={name}"))));
        string runtime = hasCpp ? " runtime=-fsanitize-link-c++-runtime" : "";
        string unplanned = $"grep -vxEf \"$here/{Unstubbed}\" \"$objects/calls\" || [ $? = 1 ]"
            + (hasCpp ? $"; grep -E '{Witness.FileSymbols}' \"$objects/calls\" || [ $? = 1 ]" : "");
        return $$"""
            #!/bin/sh
            # Builds `{{Program}}` beside this script, or in the directory given.
            # WITNESS_CC names another compiler, and WITNESS_SANITIZE other checks.
            set -e
            here=$(CDPATH= cd -- "$(dirname -- "$0")" && pwd)
            out=$(CDPATH= cd -- "${1:-$here}" && pwd)
            cc={{Quoted(clang.Path)}}
            cc=${WITNESS_CC:-$cc}
            sanitize=${WITNESS_SANITIZE-{{sanitize}}}
            flags="-O0 -g -gdwarf-4 -w -fno-omit-frame-pointer -fno-lto -fPIC -U_FORTIFY_SOURCE $sanitize"
            case ${cc##*/} in *clang* | *gcc*) kind=${cc##*/} ;; *) kind=$("$cc" --version) ;; esac
            case $kind in *clang*) clang=yes flags="$flags -Wno-everything"{{runtime}} ;; *) clang= ;; esac
            objects=$(mktemp -d)
            trap 'rm -rf "$objects"' EXIT

            # A builtin would get past its stub, but some code needs one, such as a `strlen` that initialises a static.
            compile() {
                object=$objects/$1.o && shift
                "$cc" "$@" -fno-builtin -o "$object" 2>/dev/null || "$cc" "$@" -o "$object"
            }

            # The witnesses of one replay compile each of the program's other files once, in WITNESS_OBJECTS.
            compile_once() {
                [ -n "${WITNESS_OBJECTS-}" ] || { compile "$@"; return; }
                number=$1 && shift
                kept=$WITNESS_OBJECTS/$(echo "$cc $PWD $*" | sha1sum | cut -c1-40)
                [ ! -f "$kept" ] || { cp "$kept" "$objects/$number.o"; return; }
                compile "$number" "$@"
                cp "$object" "$kept.$$" && mv "$kept.$$" "$kept"
            }

            {{string.Join('\n', others.Prepend(driver))}}

            # The program is wrapped on its own, so that the stubs and the sanitizer still reach the real library.
            ld -r --allow-multiple-definition "$objects"/*.o -o "$objects/planned"{{wraps}}

            # Whatever else the source has come to call since is a stub too.
            nm -u "$objects/planned" >"$objects/symbols"
            sed -n 's/^ *U //p' "$objects/symbols" >"$objects/calls"
            new=$({{unplanned}})
            ld -r "$objects/planned" -o "$objects/program" $(for name in $new; do echo "--wrap=$name"; done)
            "$cc" $flags -fno-builtin "-DUNPLANNED=$(for name in $new; do printf 'STUB(%s) ' "$name"; done)" \
                "$here/stubs.c" "$objects/program" -o "$out/{{Program}}" -lm{{(hasCpp ? " ${runtime-} -lstdc++" : "")}}

            """;
    }

    private string Compile(Module module, string source, int number, string extra, bool isShared)
    {
        (Unit unit, IReadOnlyList<string> own) = unitOf(module);
        bool isCpp = module.Language == SourceLanguage.Cpp;
        IEnumerable<string> flags = own.Select((flag, index) =>
            IsOnlyForClang(own, index) ? $" ${{clang:+{Quoted(flag)}}}" : " " + Quoted(flag));
        string language = unit.NeedsClang && unit.Kind != UnitKind.Bitcode ? (isCpp ? "-fno-access-control -x c++" : "-x c") : "-x ir";
        string enter = own.Count == 0 ? "" : $"cd {Quoted(unit.Directory)}\n";
        return $"{enter}compile{(isShared ? "_once" : "")} {number}{string.Concat(flags)} $flags{extra} -c {language} {source}";
    }
}
