using System.Collections.Frozen;

namespace Triab.Workspace;

/// <summary>A word of a compiler's command line, with the words that are its values, so that no value is ever taken for a flag.</summary>
/// <param name="IsForFrontEnd">It came through <c>-Xclang</c>.</param>
internal sealed record CompilerOption(string Name, IReadOnlyList<string> Values, bool IsForFrontEnd = false)
{
    /// <summary>The flags that take the next word, in GCC, in clang's driver and front end, and in Apple's linker.</summary>
    private static readonly FrozenSet<string> WithOneValue = """
        -A -B -D -F -G -I -L -T -U -b -e -l -o -u -x -z -MF -MJ -MQ -MT -specs -target -wrapper -arch -aux-info -ccbin -gencode
        -include -include-pch -imacros -idirafter -iframework -iframeworkwithsysroot -imultilib -imultiarch -iprefix -iquote -isysroot
        -isystem -isystem-after -iwithprefix -iwithprefixbefore -iwithsysroot -cxx-isystem -stdlib++-isystem -iapinotes-modules
        -ivfsoverlay -vfsoverlay -resource-dir -working-directory -ccc-install-dir -ccc-gcc-name -gcc-toolchain -index-store-path
        -dumpbase -dumpbase-ext -dumpdir -dsym-dir -dependency-dot -dependency-file -module-dependency-dir -fmodules-user-build-path
        -serialize-diagnostics -gen-cdb-fragment-path -fdebug-compilation-dir -darwin-target-variant -darwin-target-variant-triple
        -mllvm -mmlir -meabi -mthread-model -framework -weak_framework -rpath -install_name -undefined -filelist -force_load
        --analyzer-output --assert --config --for-linker --force-link --gcc-toolchain --library-directory --param --prefix --rtlib
        --serialize-diagnostics --std --stdlib --sysroot --target
        -load -plugin -add-plugin -triple -aux-triple -target-abi -target-cpu -target-feature -tune-cpu -main-file-name -pic-level
        -mdebug-pass -mfloat-abi -mfpmath -mlimit-float-precision -mregparm -mrelocation-model -msmall-data-limit -mtp
        -mlink-bitcode-file -mlink-builtin-bitcode -internal-isystem -internal-externc-isystem -ferror-limit -fbracket-depth
        """.Split([' ', '\r', '\n'], StringSplitOptions.RemoveEmptyEntries).ToFrozenSet();

    private static readonly Dictionary<string, string> LongSpellings = new()
    {
        ["--define-macro"] = "-D",
        ["--undefine-macro"] = "-U",
        ["--include-directory"] = "-I",
        ["--include-directory-after"] = "-idirafter",
        ["--include"] = "-include",
        ["--imacros"] = "-imacros",
        ["--language"] = "-x",
        ["--output"] = "-o",
        ["--specs"] = "-specs",
        ["-specs"] = "-specs",
    };

    public IEnumerable<string> Words => Values.Prepend(Name);

    /// <summary>Flags that carry other flags are taken apart. What they carry comes last, as it does in the compiler.</summary>
    public static List<CompilerOption> Parse(IEnumerable<string> words)
    {
        List<CompilerOption> options = [];
        List<string> forPreprocessor = [];
        List<string> forFrontEnd = [];
        foreach (CompilerOption option in Group(words))
        {
            if (option.Name is "-Xclang" or "-Xpreprocessor")
            {
                (option.Name == "-Xclang" ? forFrontEnd : forPreprocessor).AddRange(option.Values);
            }
            else if (option.Name.StartsWith("-Wp,", StringComparison.Ordinal))
            {
                forPreprocessor.AddRange(option.Name.Split(',')[1..]);
            }
            else
            {
                options.Add(option);
            }
        }

        // The preprocessor's -MD names its file, as the driver's -MF does.
        options.AddRange(Group(forPreprocessor.Select(word => word is "-MD" or "-MMD" ? "-MF" : word)));
        options.AddRange(Group(forFrontEnd).Select(option => option with { IsForFrontEnd = true }));
        return options;
    }

    /// <summary>Reads <c>-Ivalue</c>, <c>-I value</c> and <c>--name=value</c>. Null for another flag.</summary>
    public string? ValueOf(string flag)
    {
        if (Values.Count > 0)
        {
            return Name == flag ? Values[0] : null;
        }

        string prefix = flag.StartsWith("--", StringComparison.Ordinal) || flag == "-target" ? flag + "=" : flag;
        return Name.StartsWith(prefix, StringComparison.Ordinal) ? Name[prefix.Length..] : null;
    }

    private static IEnumerable<CompilerOption> Group(IEnumerable<string> words)
    {
        var rest = new Queue<string>(words);
        while (rest.TryDequeue(out string? word))
        {
            string[] parts = word.Split('=', 2);
            string name = LongSpellings.GetValueOrDefault(parts[0], word);
            if (parts.Length == 2 && name != word)
            {
                yield return new CompilerOption(name, [parts[1]]);
                continue;
            }

            string[] values = new string[ValueCountOf(name)];
            for (int index = 0; index < values.Length; index++)
            {
                values[index] = rest.TryDequeue(out string? value) ? value : "";
            }

            yield return new CompilerOption(name, values);
        }
    }

    private static int ValueCountOf(string flag) => flag switch
    {
        "-sectcreate" or "-sectalign" or "-segcreate" or "-segprot" => 3,
        "-remap-file" or "-segaddr" => 2,

        // -Xlinker, -Xassembler, -Xarch_arm64 and the rest hand the next word to another tool.
        ['-', 'X', _, ..] => !flag.Contains('=') || flag.StartsWith("-Xopenmp-target=", StringComparison.Ordinal) ? 1 : 0,
        _ => WithOneValue.Contains(flag) || flag.StartsWith("-plugin-arg-", StringComparison.Ordinal) ? 1 : 0,
    };
}
