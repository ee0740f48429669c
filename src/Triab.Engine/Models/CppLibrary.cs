using Triab.Engine.Heaps;
using Triab.Ir;
using static Triab.Engine.Models.Effects;

namespace Triab.Engine.Models;

/// <summary>
/// Picks the model of a function of the C++ standard library. Most have none: their code is in headers and gets summaries.
/// Those whose invariants a summary cannot hold, or whose code is out of sight, change only what their parameters' types allow.
/// </summary>
public static class CppLibrary
{
    private static readonly HashSet<string> NodeContainers =
        Names("map multimap set multiset unordered_map unordered_multimap unordered_set unordered_multiset list forward_list");

    private static readonly HashSet<string> OtherContainers = Names("deque vector basic_string valarray");

    /// <summary>These only read the container's fields. Left to run, they agree from one call to the next.</summary>
    private static readonly HashSet<string> Observers = Names("size empty begin end cbegin cend rbegin rend crbegin crend");

    private static readonly HashSet<string> Lookups = Names("find count contains at lower_bound upper_bound equal_range front back");

    private static readonly HashSet<string> Streams = Names(
        "ios_base basic_ios basic_istream basic_ostream basic_iostream basic_ifstream basic_ofstream basic_fstream "
        + "basic_istringstream basic_ostringstream basic_stringstream");

    private static readonly HashSet<string> OpaqueClasses = Names(
        "thread basic_regex match_results regex_iterator regex_token_iterator future shared_future promise packaged_task locale "
        + "mersenne_twister_engine uniform_int_distribution uniform_real_distribution normal_distribution filesystem::path");

    private static readonly HashSet<string> OpaqueFunctions = Names(
        "sort stable_sort partial_sort nth_element inplace_merge stable_partition rotate shuffle make_heap push_heap pop_heap sort_heap "
        + "regex_match regex_search regex_replace async call_once getline operator>> from_chars to_chars");

    public static Model? Find(Function function)
    {
        if (CppString.IsConversion(function.Name))
        {
            return CppString.Of(new CppMember(function, "basic_string", "operator basic_string_view"));
        }

        return CppMember.Of(function) switch
        {
            null => null,
            { Class: "" } free => OfFunction(free),
            { Class: "basic_string" } member when CppString.HasKnownLayout(member) => CppString.Of(member),
            { Class: "vector" } member when CppVector.HasKnownLayout(member) => CppVector.Of(member),
            { Class: "_Deque_iterator" or "__deque_iterator" } member => CppNodes.OfDequeIterator(member),
            var member when CppNodes.IsContainer(member.Class) => CppNodes.Of(member) ?? OfMember(member),
            { Class: "optional", Name: "operator*" or "operator->" } member => CppOptional.Of(member),
            { Class: "allocator" } member when member.IsConstructor || member.IsDestructor => member.Does(),
            var member => CppSharedCount.Of(member) ?? OfMember(member),
        };
    }

    private static HashSet<string> Names(string names) => new(names.Split(' '), StringComparer.Ordinal);

    private static Model? OfFunction(CppMember function) => function.Name switch
    {
        _ when function.Name.StartsWith("__throw_", StringComparison.Ordinal) => function.Does(CppModels.ThrowsUnseen),
        "operator+" or "to_string" when function.Self > 0 && function.Parameters[0].PointeeBytes == CppString.BytesOf(function)
            && (function.Mentions("__cxx11") || function.IsLibcxx) => CppString.Making(function),
        "operator<<" or "endl" or "flush" when function.Mentions("basic_ostream") || function.Mentions("Ostream") => Printing(function),
        "stoi" or "stol" or "stoll" or "stoul" or "stoull" or "stof" or "stod" or "stold" =>
            function.Does(Uses(0), MayWrite(1, Bytes(function.Word))),
        "_Rb_tree_increment" or "_Rb_tree_decrement" or "__tree_next_iter" or "__tree_prev_iter" =>
            function.Does(Uses(0), ReturnsStatic),
        _ when OpaqueFunctions.Contains(function.Name) || !function.Function.IsDefined =>
            function.Does(Handles(function, function.Self, Handling.Changes), GivesUnknown(function)),
        _ => null,
    };

    private static Model? OfMember(CppMember member)
    {
        bool isNodes = NodeContainers.Contains(member.Class);
        bool isContainer = isNodes || OtherContainers.Contains(member.Class);
        bool isStream = Streams.Contains(member.Class);
        if (member.Function.IsDefined
            && (isContainer ? Observers.Contains(member.Name) : !isStream && !OpaqueClasses.Contains(member.Class)))
        {
            return null;
        }

        if (isStream && member.Name is "operator<<" or "write" or "put" or "flush")
        {
            return Printing(member);
        }

        int self = member.Self;
        long bytes = member.BytesAt(0);
        if (bytes == 0)
        {
            // A static member.
            return member.Does(Handles(member, self, Handling.Changes), GivesUnknown(member));
        }

        // Only members that are not followed look inside a stream, so its state need not change.
        bool looks = isContainer && Lookups.Contains(member.Name);
        bool changes = !member.IsConst && !looks && (!isStream || member.IsConstructor);
        bool erasesNode = isNodes && member is { Name: "erase", ArgumentCount: 1 } && member.BytesAt(1) == 0;
        Handling handling = looks || member.Name == "erase" ? Handling.Reads : isContainer ? Handling.Stores : Handling.Changes;

        // A stream's virtual base lies beyond the bytes that `this` is known to have.
        long streamBytes = isStream ? member.Parameters[self].Variable?.Type?.Element?.Bytes ?? 0 : 0;
        return member.Does(
            Uses(self),
            erasesNode ? ErasesNode(self + 1) : Handles(member, self + 1, handling),
            Replaces(self, changes ? Math.Max(bytes, streamBytes) : 0),
            member.Name == "operator=" ? Returns(Arg(self)) : GivesUnknown(member));
    }

    private static Model Printing(CppMember member) => member.Does(Handles(member, 1, Handling.Reads), Returns(Arg(0)));

    // An iterator is its node's address. One that a test found equal to `end()` points into the container, and is left alone.
    private static Effect ErasesNode(int argument) => call =>
        call.AddressOf(argument) is not { Base: not (null or Logic.Pure.Variable { IsAddress: true }), Index: null, Offset: 0 }
        || call.Executor.Free(call.State, call[argument], null, call.Site.UseOf(argument, EventKind.Freed));
}
