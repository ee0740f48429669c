using Triab.Engine;
using Triab.Findings;

namespace Triab.Reports;

/// <summary>What a rule means and how its findings are fixed.</summary>
/// <param name="Severity">On the CVSS scale, as text, which is how GitHub reads it.</param>
public sealed record RuleGuide(Rule Rule, string Title, int Cwe, string Severity, string Description, string Remedy)
{
    /// <summary>In the order of <see cref="Rule"/>.</summary>
    public static IReadOnlyList<RuleGuide> All { get; } =
    [
        new(Rule.NullDereference, "A null pointer is read or written through", 476, "6.5",
            "The pointer was set to null, was tested and found null, or came from an allocation that can fail.",
            "Test the pointer before its first use, and leave the function on the null branch."),
        new(Rule.UseAfterFree, "A heap block is used after it was freed", 416, "9.3",
            "The block was freed, perhaps by a callee or by realloc, and a pointer into it is then read or written through.",
            "Read what you need before freeing, or free later. Set pointers that outlive the block to null."),
        new(Rule.DoubleFree, "A heap block is freed twice", 415, "9.3",
            "Two calls free the same block on one path, often one in an error branch and one in shared clean-up code.",
            "Give the block one owner, or set the pointer to null after freeing it."),
        new(Rule.InvalidFree, "Something other than a heap block's start is freed", 763, "8.1",
            "The pointer is into the stack, a global or the middle of a block, or the block came from another allocator family.",
            "Keep the pointer that the allocator returned, and give it to the function that belongs to that allocator."),
        new(Rule.MemoryLeak, "The last pointer to a heap block is lost", 401, "5.3",
            "A block is neither freed, returned nor stored where the caller can reach it, often on an early return.",
            "Free the block on every path out of the function, for example through one clean-up label."),
        new(Rule.UseAfterScope, "A local variable's address outlives the variable", 562, "8.1",
            "A pointer to a local is used after the block or function that declared the local has ended.",
            "Declare the variable in the wider scope, let the caller supply the storage, or allocate it on the heap."),
        new(Rule.OutOfBounds, "An access lies outside its object", 119, "9.3",
            "A read or write starts before, or ends after, the array, variable or heap block that the pointer belongs to.",
            "Check the index or length against the object's size, and leave room for a string's terminating zero."),
        new(Rule.UninitializedRead, "A value is used before it was set", 457, "7.5",
            "A branch, an address, an argument or a result depends on memory that nothing has written. Copying it is not reported.",
            "Set the variable on every path, or where it is declared. Use calloc for heap blocks that must start as zeros."),
        new(Rule.Error, "A call of error() is reached", 617, "5.3",
            "A program in the .tri language reaches error().",
            "Handle the case that leads there, or rule it out with a test."),
        new(Rule.ResourceLeak, "A descriptor, socket, pipe end or mapping is lost", 775, "5.3",
            "It is neither closed, returned nor stored where the caller can reach it, often on an early return.",
            "Close it on every path out of the function, for example through one clean-up label."),
        new(Rule.UseAfterClose, "A descriptor is used or closed after it was closed", 910, "7.5",
            "It was closed, perhaps by a callee or by the stream that took it over. Its number may already name another file.",
            "Give the descriptor one owner, and set it to -1 after closing it. After fdopen, close only the stream."),
        new(Rule.LockMisuse, "A lock is taken twice, released twice, or kept by mistake", 667, "6.5",
            "A path takes a lock that it holds, releases one that it has released, or returns with one that the other paths release.",
            "Release the lock exactly once on every path, for example through one label, and call no locking helper while holding it."),
        new(Rule.UseAfterMove, "A moved-from object is read or moved again", 672, "5.3",
            "A C++ variable was moved from, and nothing has given it a value since. It is most likely empty.",
            "Read it before the move, read the object that it was moved to, or copy it instead."),
    ];

    public string Faulty => Sample("faulty");

    public string Fixed => Sample("fixed");

    private string Sample(string kind) => Resources.Read($"{Rule.Name()}-{kind}.{Extension}");

    private string Extension => Rule switch { Rule.Error => "tri", Rule.UseAfterMove => "cpp", _ => "c" };
}
