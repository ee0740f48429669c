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
        invocation.Write(text => DoctorReport.WriteText(text, diagnoses), json => DoctorReport.WriteJson(json, diagnoses));

        return diagnoses.TrueForAll(diagnosis => diagnosis.IsWell || !diagnosis.IsRequired) ? ExitStatus.Clean : ExitStatus.Error;
    }
}
