using Triab.Checking.Summaries;
using Triab.Reports;

namespace Triab.Editor;

/// <summary>Shows what the function under the cursor requires, frees, keeps and returns.</summary>
internal static class Hovers
{
    public static async Task<Hover?> At(Session session, PositionParams request)
    {
        (int number, int cursor) = request.Position;
        if (session.Find(request.TextDocument.Uri) is not Document document
            || new SourceText(document.Path, document.Path, document.Text).Line(number + 1) is not string line
            || cursor < 0 || cursor > line.Length)
        {
            return null;
        }

        static bool IsInName(char letter) => char.IsLetterOrDigit(letter) || letter is '_' or '$' or '~';
        int start = cursor - line[..cursor].Reverse().TakeWhile(IsInName).Count();
        int end = cursor + line[cursor..].TakeWhile(IsInName).Count();
        bool isField = line[..start].TrimEnd() is [.., '.'] or [.., '-', '>'] && !line[end..].TrimStart().StartsWith('(');
        List<Contract> contracts = start == end || isField ? [] : await session.ContractsOf(line[start..end], document.Path);
        return contracts.Count == 0 ? null : new Hover(
            new MarkupContent("markdown", string.Join("\n\n---\n\n", contracts.Select(Describe))),
            new Range(new Position(number, start), new Position(number, end)));
    }

    private static string Describe(Contract contract)
    {
        static string Line(string label, IReadOnlyList<string> parts) =>
            $"\n- **{label}** {(parts.Count == 0 ? "nothing" : string.Join("; ", parts))}";
        return $"`{contract.Function}`, as Triab sees it:\n"
            + Line("Requires", contract.Requires) + Line("Frees", contract.Frees)
            + Line("Keeps", contract.Keeps) + Line("Returns", contract.Returns)
            + (contract.IsComplete ? "" : "\n\nSome of its paths were not followed, so it may do more.");
    }
}
