using System.CommandLine;
using System.Text.Json;
using Triab.Formats.SmtLib;
using Triab.Ir;
using Triab.Reports;
using Triab.Workspace;

namespace Triab.Cli;

internal sealed class SolveCommand : Subcommand
{
    private readonly Argument<string[]> _files = new("FILE")
    {
        Description = "SMT-LIB problems over list segments. With several, each line starts with the file's name.",
        Arity = ArgumentArity.OneOrMore,
    };

    public SolveCommand()
        : base("solve", "Decide separation-logic problems over list segments: sat, unsat or unknown.")
    {
        ClangOption.Hidden = ConfigurationOption.Hidden = true;
        Add(_files);
    }

    public override IReadOnlyList<string> Examples => ["triab solve examples/logic/append.smt2", "triab solve qf_shls_entl/*.smt2"];

    public override ExitStatus Run(Invocation invocation)
    {
        string[] paths = invocation.Get(_files);
        List<Answer> answers = [];
        foreach (string path in paths)
        {
            invocation.Cancellation.ThrowIfCancellationRequested();
            Answer answer = Solve(path);
            answers.Add(answer);
            if (!invocation.WantsJson && (paths.Length > 1 || answer.Verdict != "error"))
            {
                invocation.Output.WriteLine(paths.Length > 1 ? $"{TerminalText.EscapeLines(path)}: {answer.Verdict}" : answer.Verdict);
            }
        }

        if (invocation.WantsJson)
        {
            invocation.WriteJson(json => WriteJson(json, answers));
        }

        return answers.Exists(answer => answer.Verdict == "error") ? ExitStatus.Error
            : answers.Exists(answer => answer.Verdict == "unknown") ? ExitStatus.Unknown
            : ExitStatus.Clean;
    }

    /// <summary>A file that cannot be read does not cost the others their answers.</summary>
    private static Answer Solve(string path)
    {
        SmtLibScript script;
        try
        {
            script = SmtLibReader.Read(UserFile.ReadText(path), path);
        }
        catch (InputException error)
        {
            Messages.Error(error.Message);
            return new(path, "error", error.Message);
        }

        if (script.Problem?.HasModel() is { } hasModel)
        {
            return new(path, hasModel ? "sat" : "unsat", Reason: null);
        }

        string reason = script.Unsupported ?? "no proof was found, and the problem is too large or negates a quantifier";
        Messages.Warning($"{path}: {reason}");
        return new(path, "unknown", reason);
    }

    private static void WriteJson(Utf8JsonWriter json, List<Answer> answers)
    {
        json.WriteStartObject();
        json.WriteStartArray("results");
        foreach (Answer answer in answers)
        {
            json.WriteStartObject();
            json.WriteString("file", answer.Path);
            json.WriteString("verdict", answer.Verdict);
            json.WriteString("reason", answer.Reason);
            json.WriteEndObject();
        }

        json.WriteEndArray();
        json.WriteEndObject();
    }

    private sealed record Answer(string Path, string Verdict, string? Reason);
}
