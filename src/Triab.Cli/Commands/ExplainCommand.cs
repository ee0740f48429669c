using System.CommandLine;
using System.Text.Json;
using Triab.Findings;
using Triab.Ir;
using Triab.Reports;

namespace Triab.Cli;

internal sealed class ExplainCommand : Subcommand
{
    private readonly Argument<string?> _rule = new("RULE")
    {
        Description = "The name in brackets after a finding. Without one, all rules are listed.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    public ExplainCommand()
        : base("explain", "Explain a rule, with a faulty and a fixed sample.")
    {
        Add(_rule);
        ClangOption.Hidden = ConfigurationOption.Hidden = true;
    }

    public override IReadOnlyList<string> Examples => ["triab explain use-after-free", "triab explain"];

    public override ExitStatus Run(Invocation invocation)
    {
        RuleGuide? chosen = invocation.Get(_rule) is { } name ? Find(name) : null;
        if (invocation.WantsJson)
        {
            invocation.WriteJson(json =>
            {
                json.WriteStartObject();
                json.WriteObjects("rules", chosen is null ? RuleGuide.All : [chosen], guide => WriteJson(guide, json));
                json.WriteEndObject();
            });
        }
        else if (chosen is null)
        {
            foreach (RuleGuide guide in RuleGuide.All)
            {
                invocation.Output.WriteLine($"{guide.Rule.Name(),-20}{guide.Title}");
            }
        }
        else
        {
            WriteText(chosen, invocation.Output);
        }

        return ExitStatus.Clean;
    }

    private static RuleGuide Find(string name) => RuleNames.Parse(name.Trim('[', ']').ToLowerInvariant()) is { } rule
        ? RuleGuide.All[(int)rule]
        : throw new InputException(
            $"unknown rule '{name}'. Did you mean '{Spelling.Nearest(name, RuleNames.All)}'? 'triab explain' lists them all.");

    private static void WriteText(RuleGuide guide, TextWriter output) => output.WriteLine($"""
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
