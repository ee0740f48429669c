using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Facts.Library;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Proving.Paths;

/// <summary>What library calls do to ranges of bytes and to strings. Each gives the cases of a path that go on.</summary>
internal sealed class ExactBytes(Exploration paths, ExactMemory memory, CommandLine? commandLine)
{
    private Executor Executor => paths.Executor;

    private TermFactory Terms => paths.Terms;

    private Memory Memory => paths.Memory;

    /// <summary>Null unless the string's bytes are known, or it is one of the command line.</summary>
    public Term? LengthOf(State state, Term text)
    {
        Address address = Memory.Resolve(state, text);
        return commandLine?.IsWord(address.Base) == true
            ? Terms.Subtract(commandLine.LengthOf(address.Base!), Memory.OffsetOf(address))
            : Memory.StringLength(state, address) as Number;
    }

    /// <param name="limit">The most bytes that are read.</param>
    public List<State> ReadString(CallSite site, int argument, long limit = long.MaxValue)
    {
        List<State> cases = [];
        foreach (State state in Access(site, argument, Terms.Number(Math.Min(limit, 1)), EventKind.Read))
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
            if (target.Base == source.Base && !copy.MayOverlap && distances.Overlaps(ValueSet.Between(1 - lengths.Max, lengths.Max - 1)))
            {
                paths.GiveUp(state, site.Call, "the source and the target may overlap");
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
        foreach (State state in cases.Where(state => !Executor.IsNull(state, bytes)))
        {
            Term source = value is Number ? Terms.Number(value.Constant & byte.MaxValue) : paths.AnyValue(64);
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

    private List<State> Access(CallSite site, int argument, Term bytes, EventKind kind)
    {
        Use use = site.UseOf(argument, kind);
        if (!Executor.CheckDefined(site.State, bytes, use))
        {
            return [];
        }

        return Executor.IsNull(site.State, bytes) ? [site.State] : memory.Access(site.State, site.Arguments[argument], bytes, use);
    }
}
