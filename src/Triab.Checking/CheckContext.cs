using Triab.Checking.Ownership;
using Triab.Checking.Summaries;
using Triab.Engine.Models;
using Triab.Facts;
using Triab.Ir;

namespace Triab.Checking;

/// <summary>The facts of a program, which all the analyses of one run share. None of them changes it.</summary>
public sealed record CheckContext(
    LinkedProgram Program, ModelTable Models, IndirectCalls Calls, CheckOptions Options, CancellationToken Cancellation)
{
    public OwningFields Owning { get; } = new(Program, Calls, function => Models.Find(function)?.Role);

    /// <summary>Null in .tri, where nothing is out of sight.</summary>
    public Temporaries? TemporariesOf(Function function, Func<Function, Summary?> summaryOf) =>
        function.Module.Language == SourceLanguage.Tri ? null : new Temporaries(function, new CallRoles(Program, Models, Calls, summaryOf));

    /// <param name="modules">In SSA form, in an order that does not depend on timing.</param>
    /// <param name="facts">Those of saved modules, whose statics are marked already. Null takes them from the bodies.</param>
    public static CheckContext Of(
        IReadOnlyList<Module> modules, CheckOptions options, CancellationToken cancellation, IFactSource? facts = null)
    {
        foreach (Module module in facts is null ? modules : [])
        {
            StaticVariables.Mark(module);
        }

        var program = new LinkedProgram(modules, facts);
        var models = new ModelTable(options.Models, options.DisabledPacks);
        var calls = new IndirectCalls(program, function => models.Find(function) is { ManagesMemory: true });
        return new CheckContext(program, models, calls, options, cancellation);
    }
}
