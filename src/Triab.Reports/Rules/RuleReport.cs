using System.Text.Json;
using Triab.Findings;
using Triab.Ir;

namespace Triab.Reports;

/// <summary>What <c>explain</c> prints.</summary>
public static class RuleReport
{
    public static void WriteList(TextWriter output)
    {
        foreach (RuleGuide guide in RuleGuide.All)
        {
            output.WriteLine($"{guide.Rule.Name(),-20}{guide.Title}");
        }
    }

    public static void WriteJson(Utf8JsonWriter json, IEnumerable<RuleGuide> guides)
    {
        json.WriteStartObject();
        json.WriteObjects("rules", guides, guide => WriteJson(guide, json));
        json.WriteEndObject();
    }

    public static RuleGuide Find(string name) => RuleNames.Parse(name.Trim('[', ']').ToLowerInvariant()) is { } rule
        ? RuleGuide.All[(int)rule]
        : throw new InputException(
            $"unknown rule '{name}'. Did you mean '{Spelling.Nearest(name, RuleNames.All)}'? 'triab explain' lists them all.");

    public static void WriteText(RuleGuide guide, TextWriter output) => output.WriteLine($"""
        {guide.Rule.Name()}: {guide.Title} (CWE-{guide.Cwe})

        {guide.Description}
        {guide.Remedy}

        Faulty:

        {Indented(guide.Faulty)}

        Fixed:

        {Indented(guide.Fixed)}

        To silence one finding, write on its line or the line above: // triab-ignore: {guide.Rule.Name()} REASON
        """);

    private static string Indented(string sample) =>
        string.Join('\n', sample.TrimEnd().Split('\n').Select(line => $"    {line}".TrimEnd()));

    private static void WriteJson(RuleGuide guide, Utf8JsonWriter json)
    {
        json.WriteString("rule", guide.Rule.Name());
        json.WriteString("title", guide.Title);
        json.WriteNumber("cwe", guide.Cwe);
        json.WriteString("description", guide.Description);
        json.WriteString("remedy", guide.Remedy);
        json.WriteString("faulty", guide.Faulty);
        json.WriteString("fixed", guide.Fixed);
    }
}
