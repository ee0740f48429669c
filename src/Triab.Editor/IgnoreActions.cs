using System.Text.Json;
using Triab.Findings;
using Triab.Reports;

namespace Triab.Editor;

/// <summary>Offers to put an ignore comment above a finding.</summary>
internal static class IgnoreActions
{
    public static List<CodeAction> For(Document document, IEnumerable<ShownDiagnostic> diagnostics)
    {
        var text = new SourceText(document.Path, document.Path, document.Text);
        string newline = document.Text.AsSpan().IndexOf("\r\n"u8) >= 0 ? "\r\n" : "\n";
        IEnumerable<(int Line, string Rule)> findings = diagnostics
            .Where(each => each is { Source: Diagnostic.OwnSource, Code.ValueKind: JsonValueKind.String })
            .Select(each => (each.Range.Start.Line, Rule: each.Code!.Value.GetString()!))
            .Where(each => RuleNames.Parse(each.Rule) is not null);
        List<CodeAction> actions = [];
        foreach ((int number, string rule) in findings.Distinct())
        {
            if (text.Line(number + 1) is not string line)
            {
                continue;
            }

            // Old C has no other kind of comment. A line that a backslash continues must stay continued.
            string indent = line[..^line.TrimStart().Length];
            string continuation = text.Line(number)?.EndsWith('\\') == true ? " \\" : "";
            string comment = $"{indent}/* triab-ignore: {rule} TODO: give the reason */{continuation}{newline}";
            var start = new Position(number, 0);
            var edit = new WorkspaceEdit(new() { [document.Uri] = [new TextEdit(new Range(start, start), comment)] });
            actions.Add(new CodeAction($"Ignore this {rule}", "quickfix", edit));
        }

        return actions;
    }
}
