using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Checking.Bounds;

/// <summary>
/// How many more rounds a loop's tests allow it, from the one that a path is in. This finds the overflow of a loop of any length
/// without going round it.
/// </summary>
/// <remarks>
/// <code>
/// for (i = 0; i &lt; n &amp;&amp; s[i]; i++) copy[i] = s[i];      in the first round: n - 1 more, and strlen(s) - 1 more
/// </code>
/// </remarks>
internal sealed class LastRound
{
    private readonly Executor _executor;
    private readonly Trends _trends;
    private readonly State _header;

    private LastRound(Executor executor, Trends trends, State header) => (_executor, _trends, _header) = (executor, trends, header);

    /// <summary>What each test of a counter allows.</summary>
    public List<(Term Rounds, Value? Counter)> Counts { get; } = [];

    /// <summary>What the length of the text allows, if the loop tests its characters.</summary>
    public Term? Characters { get; private set; }

    /// <summary>Where that text lies, unless it comes from a stream.</summary>
    public Term? Text { get; private set; }

    /// <summary>Something else decides whether a round goes this way.</summary>
    public bool DependsOnData { get; private set; }

    /// <summary>A test depends on a counter in a way that is not understood.</summary>
    public bool HasHiddenLimit { get; private set; }

    private TermFactory Terms => _executor.Terms;

    /// <summary>Null if the round cannot be repeated.</summary>
    public static LastRound? Of(Executor executor, Round round, Trends trends, State header)
    {
        var last = new LastRound(executor, trends, header);
        for (int index = 0; index < round.Blocks.Count - 1; index++)
        {
            // A test after the access lets the round that fails it get that far.
            Terminator test = round.Blocks[index].Terminator;
            if (test is Branch or Switch && !last.Add(test, test.Targets[0] == round.Blocks[index + 1], index >= round.Passed ? 1 : 0))
            {
                return null;
            }
        }

        return last;
    }

    private bool Add(Terminator test, bool isFirstWay, int extraRounds)
    {
        (Value condition, bool isNegated) = _trends.TestOf(test.Operands[0]);
        bool holds = isFirstWay != isNegated;
        switch (_trends.Of(condition))
        {
            case Trend.Linear { Step: 0 } same:
                return test is Switch || _executor.Solver.Decide(_header.Condition, same.Now) != !holds;
            case Trend.Character character:
                AddText(character, extraRounds);
                return true;
        }

        Trend[] sides = condition is Compare compared ? [_trends.Of(compared.Left), _trends.Of(compared.Right)] : [];
        if (sides is [Trend.Linear left, Trend.Linear right])
        {
            return AddCount(((Compare)condition).Comparison, holds, _trends.Added(left, _trends.Scaled(right, -1)), extraRounds);
        }

        HasHiddenLimit |= _trends.MayCount(condition);
        DependsOnData = true;
        return true;
    }

    private void AddText(Trend.Character character, int extraRounds)
    {
        if (Characters is not null)
        {
            return;
        }

        Text = character.Address?.Now;
        Term length = Text is null
            ? Terms.Fresh(VariableKind.Unknown, ValueSet.Between(0, int.MaxValue), ReceiptAt(character.Reader!))
            : LongestText(_executor.Memory.Resolve(_header, Text));
        Characters = Terms.Add(length, extraRounds - 1);
    }

    private Event ReceiptAt(Call reader) =>
        _executor.EventOf(_header, new Use(EventKind.Received, reader, null) { Callee = reader.Target });

    // A block that was sized by the length of some input holds that input.
    private Term LongestText(Address text) =>
        text is { Base: Term start, Index: null } && _executor.Memory.ObjectAt(_header, start).Size is Term size
        && OutsideData.ReceiptIn(size) is not null
            ? Terms.Add(size, -text.Offset - 1)
            : _executor.Memory.StringLength(_header, text);

    /// <param name="difference">The left side of the comparison less its right.</param>
    private bool AddCount(Comparison comparison, bool holds, Trend.Linear difference, int extraRounds)
    {
        // The round goes this way while `sign * difference + gap <= 0`.
        (long sign, long gap) = comparison switch
        {
            Comparison.SignedLess or Comparison.UnsignedLess => holds ? (1, 1) : (-1, 0),
            Comparison.SignedLessOrEqual or Comparison.UnsignedLessOrEqual => holds ? (1, 0) : (-1, 1),
            Comparison.SignedGreater or Comparison.UnsignedGreater => holds ? (-1, 1) : (1, 0),
            Comparison.SignedGreaterOrEqual or Comparison.UnsignedGreaterOrEqual => holds ? (-1, 0) : (1, 1),
            _ => holds == (comparison == Comparison.NotEqual) ? (Math.Sign(difference.Step), 1) : (0L, 0L),
        };
        long step = sign * difference.Step;
        Term slack = Terms.Add(Terms.Scale(difference.Now, -sign), -gap);
        if (step <= 0)
        {
            return sign != 0 || difference.Step == 0;
        }

        (long whole, long rest) = Math.DivRem(slack.Constant, step);
        Term rounds = Terms.Number(whole - (rest < 0 ? 1 : 0) + extraRounds);
        foreach ((Term atom, long factor) in Limits.AddendsOf(slack))
        {
            if (factor % step != 0)
            {
                return false;
            }

            rounds = Terms.AddScaled(rounds, atom, factor / step);
        }

        Counts.Add((rounds, difference.Counter));
        return true;
    }
}
