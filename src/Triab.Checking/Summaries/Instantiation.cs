using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Checking.Summaries;

/// <summary>
/// A summary's terms as one call sees them. A content is read from the caller's memory before the call, which abduces it
/// if the caller does not know it either.
/// </summary>
public sealed class Instantiation(Executor executor, CallSite site, Summary summary) : Substitution(executor.Terms)
{
    private readonly Term?[] _mapped = new Term?[summary.TermCount];

    /// <summary>Whether the outcome being applied is a guess at what the caller's inputs are.</summary>
    public bool IsSpeculative { get; set; }

    /// <summary>The caller meets the outcome's condition, as far as that is known.</summary>
    public bool IsEstablished { get; set; }

    /// <summary>The outcome has an exact condition, and the caller meets it.</summary>
    public bool IsProven { get; set; }

    /// <summary>The outcome being applied.</summary>
    public Outcome? Outcome { get; set; }

    /// <summary>True if a caller can settle whether the outcome happens by what it passes.</summary>
    public bool DependsOnArgument { get; set; }

    /// <summary>The callee's event as a use within this call.</summary>
    public Use Within(Event inner, Term? concerning = null)
    {
        int argument = (concerning is null ? null : Memory.BaseOf(concerning)) is Variable
        {
            Meaning: Parameter parameter,
            Role: VariableKind.Parameter
        }
            ? parameter.Id
            : -1;
        return site.UseOf(argument, inner.Kind) with { Inner = inner };
    }

    public Event? Lift(Event? inner) => Lift(inner, IsSpeculative);

    public Event? Lift(Event? inner, bool isSpeculative) =>
        inner is null ? null : executor.EventOf(site.State, Within(inner) with { IsSpeculative = isSpeculative });

    /// <summary>A fixed size on one of several ways to make the result is a special case, which the caller may know it is not in.</summary>
    public bool IsSizeDoubtful(Term? size) => size is Number && !IsProven
        && summary.Outcomes.Count(outcome => outcome.Result is not Number) > 1
        && !Array.TrueForAll(summary.Outcomes, outcome => outcome.Result is Number
            || Array.Exists(outcome.Effects, block => block.Size is Number fixedSize && fixedSize.Constant == size.Constant));

    /// <summary>A callee that picks the deallocator by looking at the block is taken to pick the right one.</summary>
    public bool IsFamilyDoubtful(MemoryObject freed) => !IsProven && summary.Outcomes.SelectMany(outcome => outcome.Effects)
        .Any(block => block.Base == freed.Base && block.Lifetime == Lifetime.Freed && block.Family != freed.Family);

    public bool IsAlwaysFreed(MemoryObject freed) => Array.TrueForAll(summary.Outcomes, outcome => outcome.Frees(freed.Base));

    public Term ConditionOf(Fact fact) => MapMember(fact.Subject, fact.Values);

    protected override Term MapMember(Term subject, ValueSet values)
    {
        bool isNullTest = subject.IsPointer && (values == ValueSet.Of(0) || values == ValueSet.NonZero);
        return Terms.In(isNullTest ? executor.ForNullTest(site.State, Map(subject)) : Map(subject), values);
    }

    protected override Term? Recall(Term term) => _mapped[term.Id];

    protected override void Remember(Term term, Term mapped)
    {
        // A null pointer's origin differs from one outcome to the next.
        if (term is not Number { Origin: not null })
        {
            _mapped[term.Id] = mapped;
        }
    }

    protected override Term MapNumber(Number number)
    {
        if (number.Origin is not Event origin)
        {
            return Terms.Number(number.Constant);
        }

        origin = Failures.IsOwnNull(number) ? Outcome?.CauseOfNulls ?? origin : origin;

        // Any allocation can fail. Only a function that may as well return what it already has gives its caller a way to know better.
        // A pool does not: it keeps nothing that it hands out.
        bool isGuess = IsSpeculative;
        if (origin.Innermost.Kind == EventKind.AllocationFailed)
        {
            bool mayBeCached =
                Array.Exists(summary.Outcomes, outcome => outcome.Result is Content or Variable { Role: VariableKind.Forgotten })
                && !Array.Exists(summary.Outcomes, outcome => outcome.Transfers.Result == Transfer.Fresh);
            isGuess = !IsProven && (origin.IsSpeculative || (mayBeCached && IsSpeculative));
        }

        return Terms.Number(number.Constant, Lift(origin, isGuess)! with { IsIndirectResult = number != Outcome?.Result });
    }

    protected override Term MapVariable(Variable variable) => variable switch
    {
        { Role: VariableKind.Parameter, Meaning: Parameter parameter } when parameter.Id < site.Arguments.Length =>
            site.Arguments[parameter.Id],
        { Role: VariableKind.Parameter } => executor.Symbols.Next(VariableKind.Unknown, variable.Range),
        { Role: VariableKind.Global, Meaning: Symbol symbol } => executor.Symbols.AddressOf(symbol),
        _ => executor.Symbols.Rename(variable, variable.Meaning is Event origin ? Lift(origin) : variable.Meaning),
    };

    protected override Term MapContent(Content content)
    {
        State state = site.State;
        Term pointer = Map(content.Address);
        Address address = executor.Memory.Resolve(state, pointer);
        if (pointer.UndefinedBits != 0 || (address.Base is null && (!content.IsPointer || address.Offset >= TermFactory.LowestAddress)))
        {
            return executor.Symbols.Next(VariableKind.Unknown, content.Range);
        }

        int known = Terms.Count;
        Term value = content.Bytes == 0
            ? executor.Memory.StringLength(state, address)
            : executor.Memory.Read(state, address, content.Bytes);
        if (!state.Interference.IsAssumedAway && (value is not Content || value.Id < known) && address.Base is not null
            && summary.MayInterfere)
        {
            state.Interference = state.Interference.AfterKnownRead(address.Base, hasRunUnknownCode: true);
        }

        return executor.Bounded(state, value, 8 * content.Bytes);
    }
}
