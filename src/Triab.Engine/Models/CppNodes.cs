using Triab.Engine.Heaps;
using Triab.Logic.Pure;
using static Triab.Engine.Models.Effects;

namespace Triab.Engine.Models;

/// <summary>
/// The containers whose elements stay where they are: <c>list</c>, <c>deque</c>, <c>map</c>, <c>set</c> and their relatives. Each element
/// is a block, and the container's words hold the two that code most often keeps, so that a callee which destroys them says so in its
/// summary. The words are the model's own, and serve every library.
/// </summary>
public sealed class CppNodes(CppMember member)
{
    private const int First = 0;

    /// <summary>The last element of a sequence, or the one that was last looked up.</summary>
    private const int Latest = 1;
    private const int Count = 2;

    /// <summary>The block that a deque's iterators point into. Growth replaces it, and leaves the elements alone.</summary>
    private const int Positions = 3;

    /// <summary>A number, so that finding an iterator equal to it does not make the iterator's block part of the container.</summary>
    private const long End = 2 * TermFactory.LowestAddress;

    private bool IsDeque => member.Class == "deque";

    private bool IsSequence => member.Class is "deque" or "list";

    public static bool IsContainer(string name) => name is "list" or "deque" or "map" or "multimap" or "set" or "multiset"
        or "unordered_map" or "unordered_multimap" or "unordered_set" or "unordered_multiset";

    /// <summary>Null for a member that needs no more than <see cref="CppLibrary"/> gives all containers.</summary>
    public static Model? Of(CppMember member) =>
        member.BytesAt(0) >= (member.Class == "deque" ? Positions + 1 : Count + 1) * member.Word ? new CppNodes(member).Build() : null;

    /// <summary>A deque's iterator is a position in its first two words. Its other operators are made of these.</summary>
    public static Model? OfDequeIterator(CppMember member) => (member.Name, member.ArgumentCount) switch
    {
        ("operator*" or "operator->" or "operator[]", _) => member.Does(Uses(0), UsesPosition, ReturnsStatic),
        ("operator++", 0) => member.Does(Uses(0), UsesPosition, Steps(Bytes(1))),
        ("operator--", 0) => member.Does(Uses(0), UsesPosition, Steps(Bytes(-1))),
        ("operator+=", _) => member.Does(Uses(0), Steps(Arg(1))),
        _ => null,
    };

    private static bool UsesPosition(ModelCall call) => call.Executor.CheckAccess(
        call.State, call.PointerField(0, 0), call.Terms.Zero, call.Site.UseOf(0, EventKind.Used), out _);

    private static Effect Steps(Amount distance) => call =>
        call.Terms.Add(call.PointerField(0, 0), distance(call)) is var moved && call.SetFields(0, moved, moved) && Returns(Arg(0))(call);

    private Model? Build()
    {
        int self = member.Self;
        Effect reads = Handles(member, self + 1, Handling.Reads);
        Effect stores = Handles(member, self + 1, Handling.Stores);
        Effect unknown = GivesUnknown(member);
        Effect[]? effects = member.Name switch
        {
            "size" => [Returns(Size)],
            "empty" => [Returns(call => call.Terms.IsZero(Size(call)))],
            "begin" or "cbegin" when IsDeque => [ReturnsPosition(Bytes(0))],
            "end" or "cend" when IsDeque => [ReturnsPosition(Size)],
            "begin" or "cbegin" when member.ArgumentCount == 0 && self == 0 => [Returns(Word(First))],
            "end" or "cend" when member.ArgumentCount == 0 && self == 0 => [Returns(End)],
            "front" => [Returns(Word(First))],
            "back" => [Returns(Word(Latest))],
            "find" or "at" when !IsSequence && !member.IsConst && self == 0 => [reads, LooksUp],
            "operator[]" when !IsSequence => [stores, Keeping(), LooksUp],
            "push_back" or "emplace_back" => [stores, Destroys(Positions), Keeping(First), unknown],
            "push_front" or "emplace_front" => [stores, Destroys(Positions), Keeping(Latest), unknown],
            "insert" or "emplace" when IsDeque => [stores, Destroys(Positions), Keeping(), unknown],
            "insert" or "emplace" or "try_emplace" or "emplace_hint" when !IsSequence => [stores, Keeping(Latest), unknown],
            "pop_front" => [Destroys(First), Keeping(Positions)],
            "pop_back" => [Destroys(Latest), Keeping(Positions)],
            "erase" when !IsSequence && member.ArgumentCount == 1 && member.BytesAt(1) > 0 => [reads, ErasesKey, Keeping(), unknown],
            "clear" => [Destroys(First, Latest, Positions), Keeping()],
            _ when member.IsDestructor => [Destroys(First, Latest, Positions), Keeping()],
            _ => null,
        };
        return effects is null ? null : member.Does([Uses(self), .. effects]);
    }

    private Amount Word(int word) => call => call.PointerField(member.Self, word);

    private Term Size(ModelCall call) => call.Field(member.Self, Count);

    /// <summary>The container changes in all but some words.</summary>
    private Effect Keeping(params int[] words) => call =>
    {
        var kept = new Term?[Positions + 1];
        foreach (int word in words.Where(word => word != Positions || IsDeque))
        {
            kept[word] = call.Field(member.Self, word);
        }

        return Replaces(member.Self, member.BytesAt(0))(call) && call.SetFields(member.Self, kept);
    };

    private Effect Destroys(params int[] words) => call =>
        words.Where(word => word != Positions || IsDeque).All(word => Destroy(call, Word(word)(call)));

    // An element that was erased through another name of the container is gone already.
    private bool Destroy(ModelCall call, Term element) =>
        element is not { IsLeaf: true, UndefinedBits: 0 } or Variable { IsAddress: true }
        || call.Memory.ObjectAt(call.State, element) is not { Lifetime: Lifetime.Live, Alias: null }
        || call.FreeStorage(element, member.Self);

    private bool LooksUp(ModelCall call)
    {
        Variable element = call.Unknown(call.Terms.ValidPointers);
        element.IsPointer = true;
        call.Result = element;
        if (KeyOf(call) is Term key)
        {
            call.Executor.Library.Keys[element] = key;
        }

        return call.SetFields(0, null, element);
    }

    /// <summary>What tells one key from another: a scalar's value, or the place of a string's characters.</summary>
    private Term? KeyOf(ModelCall call) => member.BytesAt(1) is var bytes && bytes > 0 && bytes <= member.Word
        ? call.Memory.Read(call.State, call.AddressOf(1), (int)bytes)
        : bytes == CppString.BytesOf(member) && member.Mentions("12basic_string") ? call.PointerField(1, 0)
        : null;

    private bool ErasesKey(ModelCall call)
    {
        // The key follows the links of its node, and the colour or hash that some libraries keep before it.
        long links = member.Class.StartsWith("unordered", StringComparison.Ordinal)
            ? (member.IsLibcxx ? 2 : 1) * member.Word
            : member.IsLibcxx ? (3 * member.Word) + Math.Min(member.BytesAt(1), member.Word) : 4 * member.Word;
        Term? key = KeyOf(call);
        bool Holds(Term element) => call.Terms.Add(element, links) is var place
            && (call[1] == place || (key is Content read && read.Address == place)
                || (key is not null && call.Executor.Library.Keys.GetValueOrDefault(element) == key));
        return ((Term[])[Word(First)(call), Word(Latest)(call)]).Where(Holds).All(element => Destroy(call, element));
    }

    // The iterator comes back in two registers, or through memory.
    private Effect ReturnsPosition(Amount distance) => call =>
    {
        Term position = call.Terms.Add(Word(Positions)(call), distance(call));
        if (member.Self > 0)
        {
            return GivesUnknown(member)(call) && call.SetFields(0, position, position);
        }

        call.Result = call.Terms.Bundle([new Part(0, member.Word, position), new Part(member.Word, member.Word, position)]);
        return true;
    };
}
