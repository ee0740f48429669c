using System.Text;
using System.Text.RegularExpressions;
using Triab.Graphs.Nesting;
using Triab.Ir;

namespace Triab.Optimizer.Sil;

/// <summary>Repairs the stack nesting of every function in a SIL file. Comments are dropped, and all else is passed through.</summary>
public static partial class SilNesting
{
    /// <exception cref="InputException">The text is not SIL, or an allocation breaks the contract.</exception>
    public static OptResult Run(string text, string path)
    {
        SilFile file = SilReader.Read(text, path);
        var source = new SourceFile(path, IsSystem: false);
        var output = new StringBuilder();
        var remarks = new List<Remark>();
        var listings = new List<StackListing>();
        foreach (SilFunction function in file.Functions)
        {
            var stack = new SilStack(function, path);
            if (!StackNesting.TryRepair(stack.Program, out StackRepair? repair, out StackViolation? violation))
            {
                throw Refusal(function, stack, violation, path);
            }

            Write(function, Replacements(function, stack, repair), output);
            remarks.AddRange(Remarks(stack, repair).OrderBy(each => each.Line).Select(each =>
                new Remark(OptPass.Nest, function.Name, new SourceLocation(source, each.Line, 1), Applied: true, each.Message)));
            listings.Add(new StackListing(function.Name, stack.Program, repair)
            {
                BlockName = block => function.Blocks[block].Label,
                AllocationName = stack.NameOf,
                OperationText = (block, index) => stack.Sites[block][index].Text,
            });
        }

        AppendLines(output, file.Trailer);
        return new OptResult(output.ToString(), remarks, listings);
    }

    [GeneratedRegex(@"\s*,\s*(loc\s|scope\s+\d).*$", RegexOptions.NonBacktracking)]
    private static partial Regex DebugLocation();

    [GeneratedRegex(@"%\w+")]
    private static partial Regex ValueName();

    /// <summary>What each changed line becomes.</summary>
    private static Dictionary<int, List<string>> Replacements(SilFunction function, SilStack stack, StackRepair repair)
    {
        var lines = new Dictionary<int, List<string>>();
        var used = new Lazy<HashSet<string>>(() =>
            [.. function.Blocks.SelectMany(block => block.Instructions).SelectMany(instruction => SilWords.Of(instruction.Operation))]);
        var removed = new Dictionary<int, SilInstruction>();
        foreach (StackEdit edit in repair.Edits.Where(edit => !edit.Inserts))
        {
            // A builtin's result is the empty tuple, and something may use it.
            SilInstruction site = stack.Sites[edit.Block][edit.Index];
            lines[site.Line] = site.Results is [string result] && used.Value.Contains(result) ? [$"{result} = tuple ()"] : [];
            removed.TryAdd(edit.Allocation, site);
        }

        foreach (StackEdit edit in repair.Edits.Where(edit => edit.Inserts))
        {
            // The removed deallocation gives the spelling. Its operand may be a moved value that does not reach this far.
            SilInstruction site = stack.Sites[edit.Block][edit.Index];
            string spelling = DebugLocation().Replace(removed[edit.Allocation].Operation, "");
            string inserted = ValueName().Replace(spelling, _ => stack.NameOf(edit.Allocation), count: 1);
            lines.TryAdd(site.Line, [site.Text]);
            lines[site.Line].Add(inserted + DebugLocation().Match(site.Text).Value);
        }

        foreach (SilInstruction site in repair.NonNested.Select(allocation => stack.Allocations[allocation]))
        {
            lines[site.Line] = [site.Text.Insert(site.Start + site.Opcode.Split(' ')[0].Length, " " + SilStack.NonNestedMarker)];
        }

        return lines;
    }

    private static void Write(SilFunction function, Dictionary<int, List<string>> replacements, StringBuilder output)
    {
        AppendLines(output, function.Preamble);
        output.Append(output.Length > 0 ? "\n" : "");
        AppendLines(output, function.Header);
        foreach (SilBlock block in function.Blocks)
        {
            output.Append(ReferenceEquals(block, function.Blocks[0]) ? "" : "\n").Append(block.Header).Append('\n');
            foreach (SilInstruction instruction in block.Instructions)
            {
                AppendLines(output, replacements.GetValueOrDefault(instruction.Line) ?? [instruction.Text], indent: "  ");
            }
        }

        output.Append($"}} // end sil function '{function.Name}'\n");
    }

    private static void AppendLines(StringBuilder output, IEnumerable<string> lines, string indent = "")
    {
        foreach (string line in lines)
        {
            output.Append(indent).Append(line).Append('\n');
        }
    }

    private static IEnumerable<(int Line, string Message)> Remarks(SilStack stack, StackRepair repair)
    {
        foreach (StackEdit edit in repair.Edits)
        {
            string name = stack.NameOf(edit.Allocation);
            string message = edit.Inserts ? $"{name} is now deallocated after this" : $"removed this deallocation of {name}";
            if (stack.Program.KindOf(edit.Allocation) == AllocationKind.Pinned)
            {
                message += ": paths into this dead end disagree about the stack, so the task is no longer awaited here";
            }

            yield return (stack.Sites[edit.Block][edit.Index].Line, message);
        }

        foreach (int allocation in repair.NonNested)
        {
            string message = $"{stack.NameOf(allocation)} is now non-nested: it outlives an earlier async let";
            yield return (stack.Allocations[allocation].Line, message);
        }
    }

    private static InputException Refusal(SilFunction function, SilStack stack, StackViolation violation, string path)
    {
        int block = violation.Path[^1];
        SilInstruction site = violation.Fault == StackFault.OpenAtExit
            ? function.Blocks[block].Instructions[^1]
            : stack.Sites[block][violation.Index];
        string fault = violation.Fault switch
        {
            StackFault.OpenAtExit => $"is still allocated at this '{site.Opcode}'",
            StackFault.AllocatedWhileOpen => "is allocated again before it is deallocated",
            _ => "is deallocated while it is not allocated",
        };
        string route = string.Join(" -> ", violation.Path.Select(step => function.Blocks[step].Label));
        string name = stack.NameOf(violation.Allocation);
        return InputException.At(path, site.Line, 1, $"in '{function.Name}', {name} {fault}, on the path {route}. "
            + "Deallocate it exactly once after each allocation, on every path that leaves the function.");
    }
}
