using System.Text.RegularExpressions;

namespace Triab.Workspace;

/// <summary>The <c>module</c> and <c>import</c> lines of a C++ file, found without preprocessing it.</summary>
/// <param name="Provides">The module or partition (<c>a:b</c>) that other files can import from this one.</param>
/// <param name="Imports">Only those outside any <c>#if</c>. Clang tells of the rest, and of those in headers.</param>
/// <param name="NeedsCpp20">False for <c>module m;</c> alone, which in older C++ declares a variable.</param>
internal sealed partial record ModuleLines(string? Provides, IReadOnlyList<string> Imports, bool NeedsCpp20)
{
    private const int MaxBytes = 64 << 20;

    public static ModuleLines None { get; } = new(null, [], NeedsCpp20: false);

    public static ModuleLines Of(string path)
    {
        string text = SourceScan.TextOf(path, MaxBytes);
        if (!text.Contains("module", StringComparison.Ordinal) && !text.Contains("import", StringComparison.Ordinal))
        {
            return None;
        }

        string? provides = null;
        string primary = "";
        List<string> imports = [];
        bool needsCpp20 = false;
        int depth = 0;
        foreach (GroupCollection line in Token().Matches(text).Select(token => token.Groups))
        {
            depth += line["if"].Success ? 1 : line["endif"].Success ? -1 : 0;
            string name = string.Concat(line["name"].Value.Where(letter => !char.IsWhiteSpace(letter)));
            bool isImport = line["import"].Success;
            if (name == "" || (!isImport && name[0] == ':'))
            {
                continue;
            }

            bool isImportable = !isImport && (line["export"].Success || name.Contains(':'));
            primary = isImport ? primary : name.Split(':')[0];
            needsCpp20 |= depth == 0 && (isImport || isImportable);
            if (isImportable)
            {
                provides ??= name;
            }
            else if (depth == 0)
            {
                // An implementation file imports its own module.
                imports.Add(name[0] == ':' ? primary + name : name);
            }
        }

        return new ModuleLines(provides, imports, needsCpp20);
    }

    [GeneratedRegex("""
          //.* | /\*[\s\S]*?(\*/|\z) | R"(?<delimiter>[^(\s]{0,16})\([\s\S]*?(\)\k<delimiter>"|\z) | "(?>\\.|[^"\\\n])*"?
        | ^[ \t]*\#[ \t]*((?<if>if)|(?<endif>endif))
        | (?<=^|\*/)[ \t]*(?<export>export[ \t]+)?(module|(?<import>import))\b(?<name>(?>[\w.:\ \t]*))(\[\[.*\]\][ \t]*)?;
        """, RegexOptions.Multiline | RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture)]
    private static partial Regex Token();
}
