using System.Text;
using Triab.Formats.Llvm;
using Triab.Ir;
using Triab.Ir.Passes;
using Triab.Optimizer.Promotion;

namespace Triab.Optimizer.Llvm;

/// <summary>Rewrites LLVM IR text. Decisions are made on the IR, and carried out on the lines that it was read from.</summary>
public sealed class LlvmOptimizer
{
    private readonly ModuleText _text;
    private readonly SourceFile _input;
    private readonly List<Remark> _remarks = [];
    private readonly List<StackListing> _stacks = [];

    private LlvmOptimizer(ModuleText text, string path)
    {
        _text = text;
        _input = new SourceFile(path, IsSystem: false);
    }

    /// <param name="frameBytes">The most that <see cref="OptPass.Promote"/> may add to one frame.</param>
    /// <exception cref="InputException">The text is malformed.</exception>
    public static OptResult Run(ReadOnlyMemory<byte> ir, string path, IReadOnlyCollection<OptPass> passes, long frameBytes)
    {
        Module module = LlvmReader.Read(ir, path);
        var optimizer = new LlvmOptimizer(new ModuleText(Encoding.UTF8.GetString(ir.Span)), path);
        if (optimizer._text.HasUseListOrders)
        {
            throw new InputException($"{path} has uselistorder directives, which an edit would falsify. Print it again without them.");
        }

        // The stack passes go first, while the text still has the lines that the module was read from.
        if (passes.Contains(OptPass.Promote) || passes.Contains(OptPass.Nest))
        {
            optimizer.RunStackPasses(module, passes.Contains(OptPass.Promote) ? new HeapPromotion(module, frameBytes) : null);
        }

        if (passes.Contains(OptPass.Ssa))
        {
            optimizer.RunSsa();
        }

        IEnumerable<Remark> remarks = optimizer._remarks
            .OrderBy(remark => remark.Location.File?.Path, StringComparer.Ordinal).ThenBy(remark => remark.Location.Line);
        return new OptResult(optimizer._text.Write(), [.. remarks], optimizer._stacks);
    }

    private void RunSsa()
    {
        foreach (FunctionLines lines in _text.Functions)
        {
            if (SsaWriter.Run(_text, lines) is { } reason)
            {
                var location = new SourceLocation(_input, lines.FirstLine, 1);
                string name = lines.Symbol[1..];
                _remarks.Add(new Remark(OptPass.Ssa, name, location, Applied: false, $"'{name}' keeps its locals in memory: {reason}"));
            }
        }
    }

    private void RunStackPasses(Module module, HeapPromotion? promotion)
    {
        Pipeline.PrepareForRewriting(module);
        foreach (FunctionFault fault in module.Faults)
        {
            string message = $"'{fault.Function}' is left alone, as Triab failed on it: {fault.Message}";
            _remarks.Add(new Remark(OptPass.Nest, fault.Function, fault.Location, Applied: false, message));
        }

        foreach (Function function in module.Functions)
        {
            // A call with no line is in the stand-in for an alias.
            Call[] calls = [.. function.Blocks.SelectMany(block => block.Body).OfType<Call>().Where(call => call.InputLine > 0)];
            bool saves = calls.Any(SavedStacks.IsSave);
            bool allocates = promotion is not null && calls.Any(HeapPromotion.Allocates);
            if (!saves && !allocates)
            {
                continue;
            }

            FunctionLines? lines = _text.FunctionAt(calls[0].InputLine);
            FunctionText? text = lines?.Parse();
            StackWriter? writer = text is null ? null : new StackWriter(_text, text);
            if (allocates)
            {
                Obstacle? veto = writer is null ? new Obstacle(FunctionText.OddLayout) : writer.Veto(calls);
                Promote(function, promotion!.Decide(function, veto), writer);
            }

            if (saves)
            {
                Reorder(function, calls, writer);
            }

            lines?.Lines = text?.Write() ?? lines.Lines;
        }
    }

    private void Promote(Function function, FunctionPromotion promotion, StackWriter? writer)
    {
        Dictionary<Call, string?> names = promotion.Blocks.ToDictionary(block => block.Call, block => block.Variable);
        foreach (HeapBlock block in promotion.Blocks.Where(block => block.Obstacle is null || block.Call.Location.File?.IsSystem != true))
        {
            string subject = block.Variable is null ? $"the block from {block.Call.Target!.SourceName}" : $"'{block.Variable}'";
            string message = block.Obstacle is { } obstacle
                ? $"{subject} stays on the heap: {Explain(obstacle)}"
                : $"moved {subject} ({(block.LeastBytes == block.MostBytes ? "" : "at most ")}{block.MostBytes} bytes) to the stack";
            _remarks.Add(new Remark(OptPass.Promote, function.SourceName, Locate(block.Call), block.Obstacle is null, message));
        }

        if (promotion.Plan is { } plan)
        {
            writer!.Promote(promotion, plan);
            List(function, plan, call => names[call] ?? writer.NameOf(call)!);
        }
    }

    private void Reorder(Function function, Call[] calls, StackWriter? writer)
    {
        (StackPlan? plan, Obstacle? obstacle) =
            writer?.CanReorder(calls) == true ? SavedStacks.Order(function) : (null, new Obstacle(FunctionText.OddLayout));
        SourceLocation location = Locate(calls.First(SavedStacks.IsSave));
        if (plan is null)
        {
            string message = $"the stack restores of '{function.SourceName}' stay as they are: {Explain(obstacle!)}";
            _remarks.Add(new Remark(OptPass.Nest, function.SourceName, location, Applied: false, message));
            return;
        }

        writer!.Reorder(plan);
        List(function, plan, call => writer.NameOf(call)!);
        if (plan.Repair.ChangesAnything)
        {
            string message = $"reordered the stack restores of '{function.SourceName}'";
            _remarks.Add(new Remark(OptPass.Nest, function.SourceName, location, Applied: true, message));
        }
    }

    private void List(Function function, StackPlan plan, Func<Call, string> name) =>
        _stacks.Add(new StackListing(function.SourceName, plan.Program, plan.Repair)
        {
            BlockName = block => function.Blocks[block].Name,
            AllocationName = allocation => name(plan.Allocations[allocation]),
            OperationText = (block, index) =>
            {
                Call site = plan.SiteOf(block, index);
                (int allocation, bool allocates) = plan.Program.Operations(block)[index];
                (string variable, string callee) = (name(plan.Allocations[allocation]), site.Target!.Name);
                return $"line {Locate(site).Line}: " + (allocates ? $"{variable} = {callee}" : $"{callee} {variable}");
            },
        });

    private string Explain(Obstacle obstacle)
    {
        const int LinesShown = 12;
        int[] lines = [.. (obstacle.Branches ?? []).Select(branch => Locate(branch).Line)];
        lines = [.. lines.Where((line, index) => index == 0 || lines[index - 1] != line)];
        string route = lines.Length switch
        {
            0 => "",
            1 => $", after the branch on line {lines[0]}",
            <= LinesShown => $", after the branches on lines {string.Join(", ", lines)}",
            _ => $", after the branches on lines ..., {string.Join(", ", lines[^LinesShown..])}",
        };
        return obstacle.At is null ? obstacle.Reason : $"{obstacle.Reason} (line {Locate(obstacle.At).Line}{route})";
    }

    private SourceLocation Locate(Instruction instruction) =>
        instruction.Location.IsKnown ? instruction.Location : new SourceLocation(_input, instruction.InputLine, 1);
}
