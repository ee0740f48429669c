using System.IO.Hashing;
using System.Text;
using Triab.Findings;

namespace Triab.Reports;

/// <summary>Identifies a finding across edits. Baselines hold these, so the way they are computed must never change.</summary>
/// <param name="Hash">Of the rule, the file's name, the function and the line's code: no line number, directory, layout or wording.</param>
/// <param name="Context">Of the code just before and after, to tell apart equal lines in one function.</param>
public sealed record Fingerprint(string Hash, string Context)
{
    internal const string HashKey = "triabHash/v1";
    internal const string ContextKey = "triabContext/v1";

    /// <summary>Where older baselines hold the hash. GitHub's upload action computes its own value, and warns of any other.</summary>
    internal const string FormerHashKey = "primaryLocationLineHash";

    internal static Fingerprint Of(Finding finding, Place place)
    {
        Comments code = place.Source.Comments;
        return new Fingerprint(
            HashOf(finding.Rule.Name(), Path.GetFileName(place.Source.Path), finding.Function, code.CodeOf(place.Line)),
            HashOf(code.CodeOf(code.NearestCode(place.Line - 1, -1)), code.CodeOf(code.NearestCode(place.Line + 1, +1))));
    }

    private static string HashOf(params string[] parts) =>
        XxHash64.HashToUInt64(Encoding.UTF8.GetBytes(string.Join('\0', parts))).ToString("x16");
}
