using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Facts.Library;
using Triab.Ir;
using Triab.Logic.Pure;
using Triab.Proving.Shapes;

namespace Triab.Proving.Paths;

/// <summary>What library calls do to ranges of bytes and to strings. Each gives the cases of a path that go on.</summary>
internal sealed class ExactBytes(Exploration paths, ExactMemory memory, CommandLine? commandLine, AbstractMemory? abstracted)
{
    private Executor Executor => paths.Executor;

    private TermFactory Terms => paths.Terms;

    private Memory Memory => paths.Memory;

    /// <summary>Null unless the string is known to end inside its block, or its bytes are known.</summary>
    public Term? LengthOf(State state, Term text)
    {
        Address address = Memory.Resolve(state, text);
        if (abstracted is not null)
        {
            return Memory.StringLength(state, address) is Number known && IsInside(state, address, Terms.Add(known, 1))
                ? known
                : abstracted.Strings.LengthOf(state, address);
        }

        return commandLine?.IsWord(address.Base) == true
            ? Terms.Subtract(commandLine.LengthOf(address.Base!), Memory.OffsetOf(address))
            : Memory.StringLength(state, address) as Number;
    }

    /// <param name="limit">The most bytes that are read.</param>
    public List<State> ReadString(CallSite site, int argument, long limit = long.MaxValue)
    {
        List<State> cases = [];
        foreach (State state in Access(site, argument, Terms.Number(Math.Min(limit, 1)), EventKind.Read, AttemptKind.String))
        {
            Term? length = limit == 0 ? Terms.Zero : LengthOf(state, site.Arguments[argument]);
            if (length is null)
            {
                paths.GiveUp(state, site.Call, "the length of the string is not known");
                continue;
            }

            Term size = length is Number ? Terms.Number(Math.Min(length.Constant + 1, limit)) : Terms.One;
            cases.AddRange(Access(site with { State = state }, argument, size, EventKind.Read));
        }

        return cases;
    }

    /// <summary>Reads so many bytes, or if it may stop at a zero, a shorter string.</summary>
    public List<State> Read(CallSite site, int argument, Term bytes, bool stopsAtZero)
    {
        Address address = Memory.Resolve(site.State, site.Arguments[argument]);
        return stopsAtZero && !IsInside(site.State, address, bytes)
            ? ReadString(site, argument)
            : Access(site, argument, bytes, EventKind.Read);
    }

    /// <summary>Writes bytes of which no more is known than where a zero is.</summary>
    public List<State> Write(CallSite site, int target, Term bytes, Func<State, Letters> letters) =>
        Access(site, target, bytes, EventKind.Written).FindAll(state => Executor.IsNull(state, bytes)
            || abstracted!.Fill(state, site.Arguments[target], paths.AnyValue(64), bytes, letters(state), site.Call));

    public List<State> WritePointer(CallSite site, int target, Term pointer) =>
        Access(site, target, Terms.Number(Executor.PointerBytes), EventKind.Written)
            .FindAll(state => abstracted!.Write(state, site.Arguments[target], pointer, Executor.PointerBytes, isText: false, site.Call));

    /// <summary>A new number from 0 up to another, which is not negative.</summary>
    public Term UpTo(State state, Term most) => abstracted!.Strings.Between(state, Terms.Zero, most);

    /// <summary>Gives a new block the bytes of a string.</summary>
    public void Duplicate(CallSite site, Term block, Term text, Term size)
    {
        if (abstracted?.Copy(site.State, block, text, size, site.Call) is null)
        {
            Memory.Copy(site.State, new Address(block, null, 0), Memory.Resolve(site.State, text), size, Cell.Endless);
        }
    }

    public List<State> Print(CallSite site, int format)
    {
        Term text = site.Arguments[format];
        if (PrintFormat.LiteralIn(Contents.ConstantAt(text.Symbolic), text.Constant) is not string literal)
        {
            paths.GiveUp(site.State, site.Call, "only a literal format is modelled");
            return [];
        }

        FormatArguments matched = FormatArguments.Match(literal, site.Call, format);
        if (matched.Misfit is string directive)
        {
            paths.GiveUp(site.State, site.Call, $"the directive `{directive}` has no argument of its type, or is not modelled");
            return [];
        }

        List<State> states = ReadString(site, format);
        foreach ((int argument, long limit) in matched.Strings)
        {
            states = [.. states.SelectMany(state => ReadString(site with { State = state }, argument, limit))];
        }

        return states;
    }

    public List<State> Copy(CallSite site, LibraryEffect.CopyBytes copy, Term bytes)
    {
        List<State> cases = [];
        foreach (State state in Access(site, copy.Source, bytes, EventKind.Read)
            .SelectMany(readable => Access(site with { State = readable }, copy.Target, bytes, EventKind.Written)))
        {
            Address target = Memory.Resolve(state, site.Arguments[copy.Target]);
            Address source = Memory.Resolve(state, site.Arguments[copy.Source]);
            ValueSet lengths = paths.ValuesOf(state, bytes);
            ValueSet distances = paths.ValuesOf(state, Terms.Subtract(Memory.OffsetOf(target), Memory.OffsetOf(source)))
                .Intersect(ValueSet.NonZero);
            if (target.Base == source.Base && !copy.MayOverlap && distances.Overlaps(ValueSet.Between(1 - lengths.Max, lengths.Max - 1))
                && !AreApart(state, target, source, bytes))
            {
                paths.GiveUp(state, site.Call, "the source and the target may overlap");
                continue;
            }

            if (abstracted is not null)
            {
                bool isDone = Executor.IsNull(state, bytes)
                    || abstracted.Copy(state, site.Arguments[copy.Target], site.Arguments[copy.Source], bytes, site.Call);
                cases.AddRange(isDone ? [state] : []);
                continue;
            }

            if (target.Index is null && source.Index is null && lengths is { IsSingle: true, Min: > 0 })
            {
                Memory.Copy(state, target, source, bytes, lengths.Min);
            }
            else
            {
                Memory.Forget(state, target, Memory.LongestOf(lengths));
            }

            cases.Add(state);
        }

        return cases;
    }

    public List<State> Fill(CallSite site, int target, Term value, Term bytes)
    {
        List<State> cases = Access(site, target, bytes, EventKind.Written);
        Term source = value is Number ? Terms.Number(value.Constant & byte.MaxValue) : paths.AnyValue(64);
        if (abstracted is not null)
        {
            var letters = new Letters(null, IsDense: source is Number { Constant: not 0 });
            return cases.FindAll(state =>
                Executor.IsNull(state, bytes) || abstracted.Fill(state, site.Arguments[target], source, bytes, letters, site.Call));
        }

        foreach (State state in cases.Where(state => !Executor.IsNull(state, bytes)))
        {
            Memory.Fill(state, Memory.Resolve(state, site.Arguments[target]), bytes, source);
        }

        return cases;
    }

    /// <summary>Starts a new block with the bytes of an old one, or of null. False if the path had to be given up.</summary>
    public bool Move(CallSite site, Term old, Term block)
    {
        State state = site.State;
        Address source = Memory.Resolve(state, old);
        if ((Executor.IsNull(state, old) ? Terms.Zero : Memory.ObjectAt(state, source.Base!).Size) is not Term oldSize)
        {
            paths.GiveUp(state, site.Call, "the size of the block is not known");
            return false;
        }

        if (abstracted is not null && source.Base is not null && abstracted.Move(state, source.Base, block, site.Call) is bool isMoved)
        {
            return isMoved;
        }

        // The bytes that are surely kept are copied, and those that may be are forgotten.
        (ValueSet before, ValueSet after) = (paths.ValuesOf(state, oldSize), paths.ValuesOf(state, Memory.ObjectAt(state, block).Size!));
        long kept = Math.Clamp(Math.Min(before.Min, after.Min), 0, Cell.Endless);
        Memory.Forget(state, new Address(block, null, 0), Math.Min(Memory.LongestOf(before), Memory.LongestOf(after)));
        if (kept > 0)
        {
            Memory.Copy(state, new Address(block, null, 0), source, Terms.Number(kept), kept);
        }

        return true;
    }

    private bool IsInside(State state, Address address, Term bytes) =>
        address.Base is Variable { IsAddress: true } && Memory.ObjectAt(state, address.Base).Size is Term size
        && paths.Inequalities.Proves(state, Terms.In(bytes, ValueSet.Between(0, Cell.Endless)))
        && paths.Inequalities.IsAtMost(state, Terms.Add(Memory.OffsetOf(address), bytes), size);

    private bool AreApart(State state, Address first, Address second, Term bytes) => abstracted is not null
        && (paths.Inequalities.IsAtMost(state, Terms.Add(Memory.OffsetOf(first), bytes), Memory.OffsetOf(second))
            || paths.Inequalities.IsAtMost(state, Terms.Add(Memory.OffsetOf(second), bytes), Memory.OffsetOf(first)));

    private List<State> Access(CallSite site, int argument, Term bytes, EventKind kind, AttemptKind? purpose = null)
    {
        Use use = site.UseOf(argument, kind);
        if (!Executor.CheckDefined(site.State, bytes, use))
        {
            return [];
        }

        return Executor.IsNull(site.State, bytes) ? [site.State] : memory.Access(site.State, site.Arguments[argument], bytes, use, purpose);
    }
}
