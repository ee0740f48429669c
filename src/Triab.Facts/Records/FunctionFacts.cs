using Triab.Ir;
using Triab.Logic;

namespace Triab.Facts;

/// <summary>
/// What the facts of the whole program need from one body. It is worked out from its own module alone and saved, so that linking reads
/// no body. To add a fact, give it a parameter here and a line in each of the three methods.
/// </summary>
public sealed record FunctionFacts(
    Mention[] Mentions, IndirectSite[] IndirectSites, FunctionRoles Roles, PointerFacts Pointers, TableStore[] TableStores, FateGraph Fates)
{
    public static FunctionFacts Of(Function function)
    {
        var places = new PlaceFinder();
        return new FunctionFacts(
            Mention.In(function),
            IndirectSite.In(function, places),
            RolesOf(function),
            PointerFacts.Of(function, places),
            TableStore.In(function),
            FateGraph.Of(function));
    }

    public static FunctionFacts Read(FactReader input) => new(
        input.ReadAll(() => Mention.Read(input)),
        input.ReadAll(() => IndirectSite.Read(input)),
        (FunctionRoles)input.ReadByte(),
        PointerFacts.Read(input),
        input.ReadAll(() => TableStore.Read(input)),
        FateGraph.Read(input));

    public void Write(FactWriter output)
    {
        output.WriteAll(Mentions, mention => mention.Write(output));
        output.WriteAll(IndirectSites, site => site.Write(output));
        output.Write((byte)Roles);
        Pointers.Write(output);
        output.WriteAll(TableStores, store => store.Write(output));
        Fates.Write(output);
    }

    private static FunctionRoles RolesOf(Function function)
    {
        bool isInert = !function.Blocks.Exists(block => block.Body.Exists(instruction => instruction is Call or Store));
        bool isPlaceholder = !function.Blocks.Exists(block => block.Terminator is Return)
            || (function.Blocks is [Block only] && only.Body.TrueForAll(instruction => instruction is Copy or Cast));
        return (isInert ? FunctionRoles.Inert : 0) | (isPlaceholder ? FunctionRoles.Placeholder : 0);
    }
}

[Flags]
public enum FunctionRoles : byte
{
    None = 0,

    /// <summary>It calls nothing and writes nothing.</summary>
    Inert = 1,

    /// <summary>It only returns a constant, or never returns.</summary>
    Placeholder = 2,
}
