using Triab.Formats.SmtLib;
using Triab.Ir;

namespace Triab.Workspace;

/// <summary>What became of one SMT-LIB problem.</summary>
public sealed record SolverAnswer(string Path, string Verdict, string? Reason)
{
    public bool IsError => Verdict == "error";

    public bool IsUnknown => Verdict == "unknown";

    /// <summary>A file that cannot be read is an answer too, so that it does not cost the others theirs.</summary>
    public static SolverAnswer For(string path)
    {
        SmtLibScript script;
        try
        {
            script = SmtLibReader.Read(UserFile.ReadText(path), path);
        }
        catch (InputException error)
        {
            return new(path, "error", error.Message);
        }

        return script.Problem?.HasModel() is { } hasModel
            ? new(path, hasModel ? "sat" : "unsat", Reason: null)
            : new(path, "unknown", script.Unsupported ?? "no proof was found, and the problem is too large or negates a quantifier");
    }
}
