using Triab.Checking.Summaries;
using Triab.Engine.Heaps;
using Triab.Engine.Models;
using Triab.Facts;
using Triab.Facts.Library;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Checking.Ownership;

/// <summary>What a call frees and fills, as far as its model, its summary or its type tells without running it.</summary>
public sealed class CallRoles(LinkedProgram program, ModelTable models, IndirectCalls calls, Func<Function, Summary?> summaryOf)
{
    public IEnumerable<Release> ReleasesOf(Call call)
    {
        Function? target = call.Target ?? calls.UsualTargetOf(call);
        if (target is null || !Array.Exists(call.Operands[1..], argument => argument.Type.Kind is TypeKind.Pointer or TypeKind.Integer))
        {
            return [];
        }

        var callee = (Function)program.Resolve(target);
        if (models.Find(callee) is Model model)
        {
            return model.Releases is int argument ? [new Release(argument, null)] : [];
        }

        if (callee.IsDefined && summaryOf(callee) is Summary { Counters: [] } summary && call.Type.Kind != TypeKind.Pointer)
        {
            IEnumerable<Term> freed = summary.Outcomes.SelectMany(outcome => outcome.Transfers.Consumed)
                .Where(block => block is Variable or { IsPointer: true });
            List<Release> releases = [.. freed.Select(ReleaseOf).OfType<Release>().Distinct()];

            // What grows a buffer frees the old one too.
            bool allocates = Array.Exists(summary.Outcomes, outcome => outcome.Transfers.Allocates);
            return allocates || call.Type.Kind != TypeKind.Void ? releases.Where(release => release.Field is null) : releases;
        }

        bool mayFree = !callee.IsDefined && call.Arguments is [{ Type.Kind: TypeKind.Pointer }, ..] &&
            call.Type.Kind == TypeKind.Void && !callee.IsVariadic && !Prototypes.OnlyReads(call, 0);
        return mayFree && call.Operands[1..].Count(argument => argument is not (Constant or SymbolAddress)) == 1
            ? [new Release(0, null, IsPresumed: true)]
            : [];
    }

    /// <summary>True for a call that only makes a failure's result, as in <c>return ERR_PTR(status);</c>.</summary>
    public bool AlwaysFails(Call call)
    {
        bool IsFailure(Outcome outcome) => outcome.Result is Number { Constant: long code }
            && (code < 0 || (code == 0 && call.Type.Kind == TypeKind.Pointer));
        return call.Target is Function target && (Function)program.Resolve(target) is var callee && (models.Find(callee) is Model model
            ? model.Row?.Outcomes is [LibraryEffect[] only] && Array.Exists(only, effect => effect is LibraryEffect.Fail)
            : callee.IsDefined && summaryOf(callee) is { IsComplete: true, Outcomes: [_, ..] outcomes } && outcomes.All(IsFailure));
    }

    /// <summary>True if the result may be a new descriptor.</summary>
    public bool MayOpen(Call call) => call.Target is Function target && (Function)program.Resolve(target) is var callee
        && (models.Find(callee) is Model model
            ? model.Row?.Effects.Any(effect => effect is LibraryEffect.Act { Deed: Deed.Opens }) == true
            : callee.IsDefined && summaryOf(callee)?.Outcomes.Any(outcome => outcome.Result is Variable { IsHandle: true }) == true);

    public Access AccessOf(Call call, int argument)
    {
        var callee = call.Target is null ? null : (Function)program.Resolve(call.Target);
        if (callee is not null && models.Find(callee) is not null)
        {
            return Access.Writes;
        }

        if (callee is not { IsDefined: true } || argument >= callee.Parameters.Count || summaryOf(callee) is not Summary summary)
        {
            return Access.Fills;
        }

        bool Changes(MemoryObject block) => block.Base is Variable { Meaning: Parameter parameter } && parameter.Id == argument
            && (block.Cells.Length > 0 || block.Backing != block.Base);
        List<Outcome> writing = [.. summary.Outcomes.Where(outcome => Array.Exists(outcome.Effects, Changes))];
        bool mayAllocate = writing.Exists(outcome => outcome.AllocationFailure is not null || outcome.Transfers.Allocates
            || Array.Exists(outcome.Effects, block => Changes(block) && block.Exposure == Exposure.Overwritten)
            || outcome.Doubts.HasFlag(Doubts.Hook));
        return mayAllocate ? Access.Fills : writing.Count > 0 ? Access.Writes : Access.Reads;
    }

    private static Release? ReleaseOf(Term block) => block switch
    {
        Variable { Meaning: Parameter parameter } => new Release(parameter.Id, null),
        Content { Address: { Symbolic: Variable { Meaning: Parameter parameter } } field } => new Release(parameter.Id, field.Constant),
        _ => null,
    };
}
