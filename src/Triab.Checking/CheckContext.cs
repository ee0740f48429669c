using Triab.Checking.Summaries;
using Triab.Engine.Models;
using Triab.Facts;
using Triab.Ir;

namespace Triab.Checking;

/// <summary>The facts of a program, which all the analyses of one run share. None of them changes it.</summary>
public sealed record CheckContext(
    LinkedProgram Program, ModelTable Models, Hooks Hooks, CheckOptions Options, CancellationToken Cancellation)
{
    public OwningFields Owning { get; } = new(Program, Hooks, function => Models.Find(function)?.Role);

    /// <param name="modules">In SSA form, in an order that does not depend on timing.</param>
    public static CheckContext Of(IReadOnlyList<Module> modules, CheckOptions options, CancellationToken cancellation)
    {
        foreach (Module module in modules)
        {
            StaticVariables.Mark(module);
        }

        var program = new LinkedProgram(modules);
        var models = new ModelTable(options.Models);
        var hooks = new Hooks(program, function => models.Find(function) is { ManagesMemory: true });
        return new CheckContext(program, models, hooks, options, cancellation);
    }

    /// <summary>The function that stands for a call through a replaceable allocator, if the call is one.</summary>
    public Function? HookTargetOf(Call call, Func<Function, Summary?> summaryOf)
    {
        bool ManagesMemory(Function function) =>
            Models.Find(function) is Model model
                ? model.ManagesMemory
                : function.IsDefined && summaryOf(function) is { ManagesMemory: true };

        IReadOnlyList<Function> targets = Hooks.TargetsOf(call);
        return targets.Count == 1 || (targets.Count > 0 && targets.All(ManagesMemory)) ? Hooks.UsualTargetOf(call) : null;
    }
}
