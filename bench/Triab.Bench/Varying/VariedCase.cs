using System.Text;

namespace Triab.Bench.Varying;

/// <summary>One rewritten fault or twin. Its text has the function, its helper, and its own copies of its callees.</summary>
/// <param name="Rules">What must be reported. A twin has none.</param>
/// <param name="Changes">None for the plain copy that shows what a tool says of the source function.</param>
internal sealed record VariedCase(CaseFile File, Definition Source, string Name, string[] Rules, Change[] Changes, string Text)
{
    /// <summary>A leak of a block that some other function made has the same cause in every variant, and may be reported once.</summary>
    public bool SharesItsCause => Rules.Contains("memory-leak") && !File.CanAllocate(Source);

    /// <param name="random">Null for a plain copy.</param>
    public static VariedCase Make(CaseFile file, Definition source, int number, Random? random)
    {
        var draft = new Draft(file, source);
        SortedSet<Change> changes = [];
        if (random is not null)
        {
            new Noise(draft, random, changes).Insert();
            (Change Kind, Func<bool> Apply)[] respellings =
            [
                (Change.Helper, () => Extraction.TryExtract(draft, random)),
                (Change.Else, () => Exits.TryElse(draft)),
                (Change.Goto, () => Exits.TryGoto(draft)),
                (Change.Names, () => true),
            ];
            changes.UnionWith(respellings.Where(each => random.Next(3) == 0 && each.Apply()).Select(each => each.Kind));
        }

        // With shared callees, a tool could rightly report the faults of many variants as one.
        Definition[] callees = file.CalleesOf(source);
        Dictionary<string, string> names = ChooseNames(draft, callees, number, changes.Contains(Change.Names));
        string[] rules = file.RulesOf(source);
        string verdict = string.Join(", ", rules.DefaultIfEmpty("correct"));
        string how = string.Join(", ", changes.Select(change => Spellings.Of(change)).DefaultIfEmpty("unchanged"));
        var text = new StringBuilder($"// {names[source.Name]} is {source.Name} ({verdict}): {how}\n");
        PrintCallees(file, callees, names, text);
        draft.Print(names, text);
        return new VariedCase(file, source, names[source.Name], rules, [.. changes], text.ToString());
    }

    private static Dictionary<string, string> ChooseNames(Draft draft, Definition[] callees, int number, bool hidesMeaning)
    {
        Dictionary<string, string> names = new() { [Extraction.HelperName] = $"v{number}_helper" };
        foreach (string function in callees.Select(callee => callee.Name).Append(draft.Name))
        {
            names[function] = hidesMeaning ? $"v{number}_f{names.Count}" : $"v{number}_{function}";
        }

        // A macro may name a variable that is not its argument, and its argument may be a member that is named as a variable is.
        IEnumerable<Token[]> macroUses = draft.Statements.Select(statement => statement.OwnTokens).Where(draft.UsesMacro);
        HashSet<string> kept = [.. draft.File.NamesInMacros, .. macroUses.SelectMany(tokens => tokens.Names())];
        foreach (Variable variable in draft.Variables.Where(each => hidesMeaning && !kept.Contains(each.Name)))
        {
            names.TryAdd(variable.Name, $"x{names.Count}_");
        }

        return names;
    }

    private static void PrintCallees(CaseFile file, Definition[] callees, Dictionary<string, string> names, StringBuilder text)
    {
        // Only the functions get new names here. A variable's name may be that of a global in a callee.
        var functions = names.Where(name => callees.Any(callee => callee.Name == name.Key)).ToDictionary();
        string Heading(Definition callee) => $"{callee.PrefixText}{functions[callee.Name]}({callee.Parameters.Renamed(functions).Text()})";
        foreach (Definition callee in callees.Skip(1))
        {
            text.Append($"{Heading(callee)};\n");
        }

        foreach (Definition callee in callees)
        {
            IEnumerable<string> lines = callee.Body.Renamed(functions).GroupBy(token => token.Line)
                .Select(line => file.IndentOf(line.Key) + line.Text());
            text.Append($"{Heading(callee)} {string.Join('\n', lines).TrimStart()}\n");
        }
    }
}
