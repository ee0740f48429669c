using Triab.Reports;
using Triab.Workspace;

namespace Triab.Cli;

internal sealed class DoctorCommand()
    : Subcommand("doctor", "Show which clang, headers and sanitizers were found, and how to get the rest.")
{
    public override IReadOnlyList<string> Examples => ["triab doctor", "triab doctor --clang clang-14"];

    public override ExitStatus Run(Invocation invocation)
    {
        List<Diagnosis> diagnoses = Doctor.Examine(invocation.Clang, () => invocation.ConfigurationFor([]), invocation.Cancellation);
        if (invocation.WantsJson)
        {
            invocation.WriteJson(json =>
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
            });
        }
        else
        {
            invocation.Output.WriteLine($"Triab {Report.ToolVersion}");
            foreach (Diagnosis diagnosis in diagnoses)
            {
                string state = diagnosis.IsWell ? "ok" : diagnosis.IsRequired ? "FAILED" : "missing";
                invocation.Output.WriteLine($"{state,-9}{diagnosis.Name,-19}{TerminalText.Escape(diagnosis.Detail)}");
            }
        }

        return diagnoses.TrueForAll(diagnosis => diagnosis.IsWell || !diagnosis.IsRequired) ? ExitStatus.Clean : ExitStatus.Error;
    }
}
