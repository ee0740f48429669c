using System.Text.Json;
using Triab.Workspace;

namespace Triab.Reports;

/// <summary>The answers of <c>solve</c>.</summary>
public static class SolveReport
{
    public static void WriteJson(Utf8JsonWriter json, List<SolverAnswer> answers)
    {
        json.WriteStartObject();
        json.WriteStartArray("results");
        foreach (SolverAnswer answer in answers)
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
}
