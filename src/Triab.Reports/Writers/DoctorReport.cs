using System.Text.Json;
using Triab.Workspace;

namespace Triab.Reports;

/// <summary>What <c>doctor</c> found.</summary>
public static class DoctorReport
{
    public static void WriteText(TextWriter output, IEnumerable<Diagnosis> diagnoses)
    {
        output.WriteLine($"Triab {Report.ToolVersion}");
        foreach (Diagnosis diagnosis in diagnoses)
        {
            string state = diagnosis.IsWell ? "ok" : diagnosis.IsRequired ? "FAILED" : "missing";
            output.WriteLine($"{state,-9}{diagnosis.Name,-19}{TerminalText.Escape(diagnosis.Detail)}");
        }
    }

    public static void WriteJson(Utf8JsonWriter json, IEnumerable<Diagnosis> diagnoses)
    {
        json.WriteStartObject();
        json.WriteString("version", Report.ToolVersion);
        json.WriteObjects("checks", diagnoses, diagnosis =>
        {
            json.WriteString("name", diagnosis.Name);
            json.WriteBoolean("ok", diagnosis.IsWell);
            json.WriteBoolean("required", diagnosis.IsRequired);
            json.WriteString("detail", diagnosis.Detail);
        });
        json.WriteEndObject();
    }
}
