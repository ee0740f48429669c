using Triab.Engine.Heaps;
using Triab.Logic.Pure;
using static Triab.Engine.Models.Effects;

namespace Triab.Engine.Models;

/// <summary>
/// The strings of libstdc++ and libc++, as three words: the characters' block, the length, and whether room was reserved.
/// Short strings get a block too, as the standard makes pointers into them just as invalid.
/// </summary>
public static class CppString
{
    private const int Length = 1;
    private const int Room = 2;
    private const int LocalBytes = 16;

    /// <summary>False for another library's strings, and for those that hold an allocator.</summary>
    public static bool HasKnownLayout(CppMember member) =>
        (member.Mentions("__cxx11") || member.IsLibcxx) && member.BytesAt(0) == BytesOf(member);

    public static Model Of(CppMember member)
    {
        int self = member.Self;
        Effect reads = ReadsArguments(member);
        bool takesString = member.ArgumentCount >= 1 && member.BytesAt(1) == BytesOf(member);
        bool moves = takesString && member.Mentions("EOS");
        Amount length = NewLength(member, takesString);
        Effect[] effects = member.Name switch
        {
            _ when member.IsConstructor && moves => [reads, Takes],
            _ when member.IsConstructor => [reads, Creates(0, length)],
            _ when member.IsDestructor => [call => call.FreeStorage(call.PointerField(0, 0), 0)],
            "operator=" or "assign" when moves => [reads, call => call.FreeStorage(call.PointerField(0, 0), 0), Takes, Returns(Arg(0))],
            "operator=" or "assign" => [reads, Grows(length), Returns(Arg(0))],
            "insert" when TakesIterator(member) => [reads, Grows(call => call.AnyLength()), ReturnsAnywhere],
            "operator+=" or "append" or "insert" or "replace" => [reads, Grows(call => call.AnyLength()), Returns(Arg(0))],
            "push_back" => [Grows(call => call.Terms.Add(call.Field(0, Length), 1))],
            "resize" => [Resizes],
            "reserve" => [Grows(call => call.Field(0, Length)), Reserves],
            "capacity" => [Reserves, Returns(call => call.AnyLength())],
            "clear" => [Keeping(Bytes(0))],
            "pop_back" => [Keeping(call => call.Terms.Add(call.Field(0, Length), -1))],
            "erase" => [reads, Keeping(call => call.AnyLength()), TakesIterator(member) ? ReturnsAnywhere : Returns(Arg(0))],
            "swap" => [reads, Swaps],
            "size" or "length" => [Returns(call => call.Field(0, Length))],
            "empty" => [Returns(call => call.Terms.IsZero(call.Field(0, Length)))],
            "c_str" or "data" or "begin" or "cbegin" or "front" => [Returns(call => call.PointerField(0, 0))],
            "end" or "cend" => [ReturnsAt(member, call => call.Field(0, Length))],
            "back" => [ReturnsAt(member, call => call.Terms.Add(call.Field(0, Length), -1))],
            "operator[]" or "at" => [ReturnsAt(member, Arg(1))],
            "substr" => [Creates(0, call => call.AnyLength())],
            "copy" => [WritesUpTo(1), ReturnsUpTo(0, Arg(2))],
            _ when member.Mentions("Ecv") => [ReturnsView(member)],
            _ => [reads, GivesUnknown(member)],
        };
        return member.Does([Uses(self), .. effects]);
    }

    /// <summary>A free function that gives a new string, such as <c>operator+</c>.</summary>
    public static Model Making(CppMember member) =>
        member.Does(ReadsArguments(member), Handles(member, 1, Handling.Reads), Creates(0, call => call.AnyLength()));

    /// <summary>A declared conversion has no name that the reader could spell.</summary>
    public static bool IsConversion(string mangled) =>
        mangled.StartsWith("_ZNKSt7__cxx1112basic_string", StringComparison.Ordinal)
            && mangled.Contains("EcvSt17basic_string_view", StringComparison.Ordinal);

    public static long BytesOf(CppMember member) => (2 * member.Word) + (member.IsLibcxx ? member.Word : LocalBytes);

    private static bool TakesIterator(CppMember member) => member.Mentions("__normal_iterator") || member.Mentions("__wrap_iter");

    /// <summary>Which word of a view is its pointer. The other is its length.</summary>
    private static int TextInView(CppMember member) => member.IsLibcxx ? 0 : 1;

    private static Effect ReadsArguments(CppMember member)
    {
        int first = member.Self + 1;
        List<Effect> steps = [Handles(member, first, Handling.Reads)];
        if (TakesText(member))
        {
            steps.Add(Uses(first));
        }

        if (member.Mentions("17basic_string_view") && member.BytesAt(1) == 2 * member.Word)
        {
            steps.Add(call => ReadsView(call, first, TextInView(member)));
        }

        return call => steps.TrueForAll(step => step(call));
    }

    /// <summary>True if the one argument, apart from an allocator, is a C string.</summary>
    private static bool TakesText(CppMember member) => member.EndsWith("EPKc") || member.EndsWith("EPKcRKS3_");

    private static bool ReadsView(ModelCall call, int argument, int word)
    {
        Term text = call.PointerField(argument, word);
        bool mayBeEmpty = call.Memory.Resolve(call.State, text).Base is not Variable { IsAddress: true };
        return mayBeEmpty || call.Executor.CheckAccess(call.State, text, call.Terms.Zero, call.Site.UseOf(argument, EventKind.Read), out _);
    }

    private static Amount NewLength(CppMember member, bool takesString) => member switch
    {
        { ArgumentCount: 0 } => Bytes(0),
        { ArgumentCount: 1 } when takesString => call => call.Field(1, Length),
        _ when TakesText(member) => LengthOf(1),
        { ArgumentCount: > 1 } when member.IsInteger(1) => Arg(1),
        _ => call => call.AnyLength(),
    };

    private static Effect Creates(int argument, Amount length) =>
        call => call.SetFields(argument, call.NewStorage(), length(call), call.Terms.Zero);

    private static bool Takes(ModelCall call) =>
        call.SetFields(0, call.PointerField(1, 0), call.Field(1, Length), call.Field(1, Room)) && Creates(1, Bytes(0))(call);

    private static bool Swaps(ModelCall call)
    {
        Term[] own = [call.PointerField(0, 0), call.Field(0, Length), call.Field(0, Room)];
        return call.SetFields(0, call.PointerField(1, 0), call.Field(1, Length), call.Field(1, Room)) && call.SetFields(1, own);
    }

    private static bool Reserves(ModelCall call) => call.SetFields(0, null, null, call.Terms.Number(AmpleRoom));

    private static Effect Grows(Amount length) => call =>
    {
        if (call.Field(0, Room) is Number { Constant: AmpleRoom })
        {
            return Keeping(length)(call);
        }

        Term newLength = length(call);
        return call.FreeStorage(call.PointerField(0, 0), 0) && call.SetFields(0, call.NewStorage(), newLength);
    };

    // Code often fills a string through a pointer and then cuts it to length, so only sure growth counts.
    private static bool Resizes(ModelCall call) =>
        (call.ValuesOf(call.Terms.Subtract(call[1], call.Field(0, Length))).Min > 0 ? Grows(Arg(1)) : Keeping(Arg(1)))(call);

    /// <summary>The characters change where they are.</summary>
    private static Effect Keeping(Amount length) => call =>
    {
        call.Memory.Overwrite(call.State, call.PointerField(0, 0));
        return call.SetFields(0, null, length(call));
    };

    private static bool ReturnsAnywhere(ModelCall call) => Returns(_ => call.Terms.Add(call.PointerField(0, 0), call.AnyLength()))(call);

    private static Effect ReturnsAt(CppMember member, Amount index)
    {
        int unit = member.Mentions("stringIc") ? 1 : member.Mentions("stringIDs") ? 2 : 4;
        return Returns(call => call.Terms.AddScaled(call.PointerField(0, 0), index(call), unit));
    }

    private static Effect ReturnsView(CppMember member) => call =>
    {
        int self = call.Site.TraitsOf(0).HasFlag(Ir.ParameterTraits.Result) ? 1 : 0;
        (Term text, Term length) = (call.PointerField(self, 0), call.Field(self, Length));
        Term[] words = TextInView(member) == 0 ? [text, length] : [length, text];
        if (self > 0)
        {
            return call.SetFields(0, words);
        }

        call.Result = call.Terms.Bundle([new Part(0, member.Word, words[0]), new Part(member.Word, member.Word, words[1])]);
        return true;
    };
}
