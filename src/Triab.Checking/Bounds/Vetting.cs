using Triab.Checking.Ranking;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Facts.Library;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Checking.Bounds;

/// <summary>Tells whether a path has examined a value in a way that the solver cannot follow: by a call, or through a table.</summary>
internal sealed class Vetting(Executor executor)
{
    private const int MostSteps = 400;

    /// <summary>The calls whose results are used, as they were last made.</summary>
    private readonly Dictionary<Call, (Function? Callee, Term[] Arguments)> _calls = [];

    public void Note(CallSite site)
    {
        if (site.Arguments.Length > 0 && executor.IsUsed(site.Call))
        {
            _calls[site.Call] = (site.Callee, site.Arguments);
        }
    }

    /// <param name="side">At the start, what matters is that a string is not empty, and any look at it may show that.</param>
    public bool HasExamined(State state, Term leaf, Side side)
    {
        bool isLength = IsLength(leaf);
        bool Takes(Call call) => _calls.TryGetValue(call, out var made) && call != OutsideData.ReceiptOf(leaf)?.At
            && !OnlyMeasures(made.Callee) && Array.Exists(made.Arguments, argument => Concerns(state, argument, leaf));
        if (isLength && side == Side.Start && _calls.Keys.Any(Takes))
        {
            return true;
        }

        Step? step = state.History;
        for (int count = 0; count < MostSteps && step is not null; count++, step = step.Previous)
        {
            if (step is not Decision { IsStated: true } test)
            {
                continue;
            }

            Instruction at = test.Inner?.At ?? test.At;
            IEnumerable<Call> asked = at is Call call ? [call] : at is Branch ? Operands.WebOf(at.Operands[0]).OfType<Call>() : [];
            if (asked.Any(each => Takes(each) && MayLimit(each, test))
                || Evidence.LeavesOf(test.Condition).Any(other => other != leaf && Reflects(other, test, leaf, side)))
            {
                return true;
            }
        }

        return step is not null;
    }

    private static bool IsLength(Term leaf) => leaf is Content { Bytes: 0 } or Variable { Min: 0, Role: VariableKind.Unknown };

    /// <summary>What all the values read from one text have in common.</summary>
    private static object? TextOf(Term leaf) =>
        OutsideData.ReceiptOf(leaf) ?? (object?)(leaf is Content read ? OutsideData.SourceOf(read) : null);

    // An entry of a table says something of its index, and one length or character of a string says something of its other lengths.
    private static bool Reflects(Term other, Decision test, Term leaf, Side side)
    {
        if (other is Content entry && Evidence.LeavesOf(entry.Address).Contains(leaf))
        {
            return !IsLength(leaf) || side == Side.Start;
        }

        bool limits = test.Condition is not Member { Subject.IsLeaf: true } member || member.Values.Max < member.Subject.Max;
        bool isEnd = other is Content { Bytes: 1 } && test.Condition is Member { Values: { Min: 0, Max: 0 } };
        return IsLength(leaf) && TextOf(leaf) is object text && TextOf(other) == text
            && (side == Side.Start || isEnd || (other is Content { Bytes: 0 } or Variable && limits));
    }

    private bool Concerns(State state, Term argument, Term leaf)
    {
        if (executor.Memory.Resolve(state, argument).Base is not { IsPointer: true } start)
        {
            return Evidence.LeavesOf(argument).Contains(leaf);
        }

        Event? receipt = OutsideData.ReceiptOf(leaf);
        return (leaf is Content read && OutsideData.SourceOf(read) == start) || (receipt is not null
            && Memory.ValuesIn(executor.Memory.ObjectAt(state, start)).Append(start).Any(held => OutsideData.ReceiptIn(held) == receipt));
    }

    private LibraryFunction? RowOf(Function? callee) => callee is null ? null : executor.Models.Find(callee)?.Row;

    private bool OnlyMeasures(Function? callee) => RowOf(callee) is LibraryFunction row
        && (row.Allocates || row.Effects.Any(effect => effect is LibraryEffect.ReturnValue { Value: Quantity.StringLength }));

    // Of the library's answers, only a match or a file's existence says that a string is short.
    private bool MayLimit(Call call, Decision test) => RowOf(_calls[call].Callee) is not LibraryFunction row
        || test.Condition is Member { Values: { Min: 0, Max: 0 } } || row.Reads.HasFlag(HiddenState.Files)
        || !Array.Exists(_calls[call].Arguments, argument => argument.Symbolic is { IsPointer: true });
}
