using Triab.Ir;
using static Triab.Facts.PointerFates;

namespace Triab.Checking.Ownership;

/// <summary>One block that a function may own, and how its instructions show what happens to it.</summary>
/// <param name="Start">The call that gives the block.</param>
/// <param name="IsIt">Tells a value that may point at it.</param>
internal sealed record Tracked(Call Start, Predicate<Value> IsIt)
{
    public Predicate<Call> Releases { get; init; } = _ => false;

    /// <summary>It is held in a local that calls fill, so that running <see cref="Start"/> again need not lose it.</summary>
    public bool IsInLocal { get; init; }

    /// <summary>Tells a call that may replace the block. What comes after it is not known to borrow it.</summary>
    public Predicate<Call> TakesOver { get; init; } = _ => false;

    /// <summary>Tells a store that does.</summary>
    public Predicate<Instruction> Replaces { get; init; } = _ => false;
}

/// <summary>
/// The ways from the call that gives a block to a release after which the function can succeed. They are its normal course if all
/// the ways that leave them are early exits: those fail, or skip more calls than they make.
/// </summary>
internal sealed class NormalCourse
{
    private readonly Courses _courses;
    private readonly Tracked _block;
    private readonly Leg _first;
    private readonly List<(Leg Leg, Call Call)> _releases = [];
    private readonly HashSet<Leg> _legs = [];
    private List<Call>? _receivers;

    public NormalCourse(Courses courses, Tracked block)
    {
        (_courses, _block, _first) = (courses, block, courses.After(block.Start));
        Dictionary<Leg, List<Leg>> previous = new() { [_first] = [] };
        var pending = new Stack<Leg>([_first]);
        while (pending.TryPop(out Leg? leg))
        {
            if (ReleaseIn(leg) is Call release)
            {
                _releases.Add((leg, release));
                continue;
            }

            foreach (Leg way in WaysOn(leg))
            {
                if (previous.TryAdd(way, []))
                {
                    pending.Push(way);
                }

                previous[way].Add(leg);
            }
        }

        bool neverReturns = _first.Results.Count == 0;
        pending = new(_releases.Select(release => release.Leg).Where(leg => neverReturns || courses.MaySucceed(leg)));
        while (pending.TryPop(out Leg? leg))
        {
            foreach (Leg earlier in _legs.Add(leg) ? previous[leg] : [])
            {
                if (neverReturns || !courses.MustFail(earlier, leg))
                {
                    pending.Push(earlier);
                }
            }
        }
    }

    /// <summary>True if the block is released both when the function fails and when it does not.</summary>
    public bool IsReleasedEitherWay => _legs.Contains(_first) && _releases.Exists(release => _courses.MayFail(release.Leg));

    public bool HasSeveralReleases => _releases.DistinctBy(release => release.Call).Count() > 1;

    /// <summary>True if nothing uses the block after any of its releases.</summary>
    public bool EndsAtReleases()
    {
        bool Uses(Instruction instruction) =>
            instruction is Call or Offset or Load or Store && Array.Exists(instruction.Operands, _block.IsIt);

        return !_releases.Exists(release => release.Leg.Body.SkipWhile(each => each != release.Call).Skip(1).Any(Uses))
            && !LegsFrom(_releases.SelectMany(release => release.Leg.Next)).Any(leg => leg.Body.Exists(Uses));
    }

    /// <summary>The calls on the way to a release. Null if there is no such way, or it is not the normal course.</summary>
    public List<Call>? CallsBeforeRelease()
    {
        if (!_legs.Contains(_first))
        {
            return null;
        }

        // Whether a call has filled a local is known only once its result has been tested.
        bool awaitsTest = _block.IsInLocal && _first.Block.Terminator is Branch branch && TestedBy(branch).Contains(_block.Start);
        var pending = new Stack<(Leg Leg, bool IsListed)>([(_first, true)]);
        HashSet<(Leg, bool)> seen = [];
        List<Call> calls = [];
        while (pending.TryPop(out var next))
        {
            (Leg leg, bool isListed) = next;
            Call? release = ReleaseIn(leg);
            foreach (Call call in leg.Calls.TakeWhile(call => call != release))
            {
                isListed &= call != _block.Start && !_block.TakesOver(call);
                calls.AddRange(isListed && !(awaitsTest && leg == _first) ? [call] : []);
            }

            foreach (Leg way in release is null ? WaysOn(leg) : [])
            {
                if (_legs.Contains(way) ? Reassigns(leg.Block, way.Block) || leg.Body.Exists(_block.Replaces) : !IsEarlyExit(leg, way))
                {
                    return null;
                }

                if (_legs.Contains(way) && seen.Add((way, isListed)))
                {
                    pending.Push((way, isListed));
                }
            }
        }

        return [.. calls.Distinct()];
    }

    private static IEnumerable<Value> TestedBy(Terminator fork) =>
        SourcesOf(fork.Operands.Take(1).Select(tested => tested is Compare test ? test.Left : tested));

    private Call? ReleaseIn(Leg leg) => leg.Calls.TakeWhile(call => !Renews(call)).FirstOrDefault(_block.Releases.Invoke);

    private bool Renews(Instruction instruction) => instruction == _block.Start && !_block.IsInLocal;

    // Where the pointer is null, or the descriptor negative, there is nothing to free.
    private IEnumerable<Leg> WaysOn(Leg leg) => leg.Calls.Exists(Renews) ? []
        : leg.Block.Terminator is Branch { Condition: Compare { Right: Constant { Value: 0 or -1 } } test } && _block.IsIt(test.Left)
            ? leg.Next.Where(way => way.Block == leg.Block.Successors[SaysMissing(test.Comparison) ? 1 : 0])
        : leg.Next;

    private static bool SaysMissing(Comparison comparison) =>
        comparison is Comparison.Equal or Comparison.SignedLess or Comparison.SignedLessOrEqual;

    // A variable that gets another value on the way, such as null, has handed its block over.
    private bool Reassigns(Block from, Block to) =>
        to.Phis.Exists(phi => _block.IsIt(phi) && !_block.IsIt(phi.Operands[to.Predecessors.IndexOf(from)]));

    // `if (owned) free(p);` decides on the release alone, and `if (add(list, p)) return;` may have been told that the block is taken.
    private bool IsEarlyExit(Leg from, Leg way)
    {
        if (_courses.MustFail(from, way))
        {
            return true;
        }

        if (TestedBy(from.Block.Terminator).Any(MayTellOfTaking))
        {
            return false;
        }

        HashSet<Call> made = [.. WorkFrom([way])];
        return WorkFrom(from.Next.Where(_legs.Contains)).Where(call => !made.Contains(call)).Distinct().Skip(made.Count).Any();
    }

    /// <summary>True for what a call that gets the block answers, as its result or in a local.</summary>
    private bool MayTellOfTaking(Value answer)
    {
        // A call that gets one of its fields may count its references.
        bool IsGiven(Value argument) =>
            _block.IsIt(argument) || (Strip(argument) is Offset { SelectsField: true } field && _block.IsIt(field.Base));
        _receivers ??= [.. _legs.SelectMany(leg => leg.Calls).Where(call => Array.Exists(call.Operands, IsGiven))];
        return _receivers.Exists(call => call == answer || (answer is Load { Address: StackSlot flag } && call.Arguments.Contains(flag)));
    }

    private IEnumerable<Call> WorkFrom(IEnumerable<Leg> ways) =>
        LegsFrom(ways).SelectMany(leg => leg.Calls).Where(call => !_block.Releases(call));

    /// <summary>All that can follow, until the block's call is made again.</summary>
    private IEnumerable<Leg> LegsFrom(IEnumerable<Leg> ways)
    {
        HashSet<Leg> found = [];
        var pending = new Stack<Leg>(ways);
        while (pending.TryPop(out Leg? leg))
        {
            if (leg.Block != _first.Block && found.Add(leg))
            {
                leg.Next.ForEach(pending.Push);
                yield return leg;
            }
        }
    }
}
