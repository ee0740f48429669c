namespace Triab.Ir.Passes;

/// <summary>Makes a copy of a function in which the bodies of some callees stand in place of their calls.</summary>
/// <remarks>Input and result are in the form that <see cref="Pipeline.PrepareForAnalysis"/> gives. No original is changed.</remarks>
public sealed class InlineCalls
{
    private const int DeepestCall = 4;
    private const int MostDefinitions = 20_000;

    /// <summary>These depend on which function's frame they run in.</summary>
    private static readonly string[] FrameIntrinsics =
        ["llvm.returnaddress", "llvm.frameaddress", "llvm.addressofreturnaddress", "llvm.stack", "llvm.va_", "llvm.local", "llvm.eh."];

    private readonly Function _result;
    private readonly Predicate<Function> _isWanted;
    private readonly List<Instruction> _slots = [];
    private int _definitions;

    private InlineCalls(Function function, Predicate<Function> isWanted)
    {
        _result = new Function(function.Module, function.Name, function.Linkage)
        {
            ReturnType = function.ReturnType,
            Location = function.Location,
        };
        _result.Parameters.AddRange(function.Parameters);
        _isWanted = isWanted;
    }

    /// <summary>Null if nothing was inlined.</summary>
    /// <param name="isWanted">Asked only of callees that the function's own module defines.</param>
    public static Function? Into(Function function, Predicate<Function> isWanted)
    {
        if (function.Module.Language == SourceLanguage.Tri || function.Blocks.Exists(block => block.Terminator is IndirectJump))
        {
            return null;
        }

        var inliner = new InlineCalls(function, isWanted);
        inliner.CopyBody(function, values: [], callers: [function]);
        if (inliner._definitions == 0)
        {
            return null;
        }

        inliner._result.Blocks[0].Body.InsertRange(0, inliner._slots);
        Pipeline.Prepare(inliner._result, afterChange: null);
        return inliner._result;
    }

    private static bool NeedsOwnFrame(Instruction instruction, Block block) => instruction switch
    {
        StackSlot slot => block.Index > 0 || slot.Count is not Constant,
        Call call => (call.Traits | (call.Target?.Traits ?? FunctionTraits.None)).HasFlag(FunctionTraits.ReturnsTwice)
            || Array.Exists(FrameIntrinsics, prefix => call.Target?.Name.StartsWith(prefix, StringComparison.Ordinal) == true),
        _ => instruction is LandingPad or Resume or IndirectJump or Unknown { IsPure: false },
    };

    /// <summary>A call may disagree with its callee about types, and a struct that is passed by value is copied on the way.</summary>
    private static bool PassesPlainly(Call call, Function callee) =>
        !callee.IsVariadic && call.Type == callee.ReturnType && call.Convention == callee.Convention
        && call.Operands.Skip(1).Select(argument => argument.Type).SequenceEqual(callee.Parameters.Select(parameter => parameter.Type))
        && !callee.Parameters.Exists(parameter => parameter.Traits.HasFlag(ParameterTraits.ByValue));

    private Function? CalleeToInline(Call call, Block block, Function[] callers) =>
        call.Target is { IsDefined: true, Linkage: not Linkage.Weak } callee && !callers.Contains(callee) && callers.Length <= DeepestCall
        && _definitions + callee.DefinitionCount <= MostDefinitions && !(block.Terminator is AfterCall && block.Body[^1] == call)
        && _isWanted(callee) && PassesPlainly(call, callee)
        && !callee.Blocks.Exists(own => own.Instructions.Any(instruction => NeedsOwnFrame(instruction, own)))
            ? callee
            : null;

    /// <summary>Gives the copy's entry, and its blocks that return.</summary>
    /// <param name="values">What stands for each definition. It comes with the parameters, unless they stay.</param>
    private (Block Entry, List<Block> Exits) CopyBody(Function function, Dictionary<Value, Value> values, Function[] callers)
    {
        // An inlined call splits its block, so edges come in at the first part and leave from the last.
        Block[] firsts = [.. function.Blocks.Select(block => new Block(block.Name))];
        Block[] lasts = [.. firsts];
        List<Instruction> copies = [];
        T Copy<T>(T instruction) where T : Instruction
        {
            copies.Add(instruction.Duplicate(target => firsts[target.Index]));
            return (T)(values[instruction] = copies[^1]);
        }

        foreach (Block block in function.Blocks)
        {
            _result.Blocks.Add(firsts[block.Index]);
            firsts[block.Index].Phis.AddRange(block.Phis.Select(Copy));
            foreach (Instruction instruction in block.Body)
            {
                if (instruction is Call call && CalleeToInline(call, block, callers) is Function callee)
                {
                    lasts[block.Index] = Inline(call, callee, lasts[block.Index], copies, callers);
                    values[call] = lasts[block.Index].Phis.FirstOrDefault() ?? (Value)new Undefined(call.Type, variable: null);
                }
                else
                {
                    (instruction is StackSlot && callers.Length > 1 ? _slots : lasts[block.Index].Body).Add(Copy(instruction));
                }
            }

            lasts[block.Index].Terminator = Copy(block.Terminator);
        }

        function.Blocks.ForEach(block => firsts[block.Index].Predecessors.AddRange(block.Predecessors.Select(each => lasts[each.Index])));
        copies.ForEach(copy => copy.Operands = Array.ConvertAll(copy.Operands, operand => values.GetValueOrDefault(operand, operand)));
        return (firsts[0], [.. lasts.Where(block => block.Terminator is Return)]);
    }

    /// <summary>Ends a block with the callee's body, and gives the block that follows. Its phi is the result.</summary>
    /// <param name="copies">Gets the instructions whose operands are still the caller's originals.</param>
    private Block Inline(Call call, Function callee, Block before, List<Instruction> copies, Function[] callers)
    {
        _definitions += callee.DefinitionCount;
        Dictionary<Value, Value> values = [];
        foreach (Parameter parameter in callee.Parameters)
        {
            copies.Add(new Copy(call.Arguments[parameter.Id], parameter.Variable) { Location = call.Location });
            before.Body.Add(copies[^1]);
            values[parameter] = copies[^1];
        }

        (Block entry, List<Block> exits) = CopyBody(callee, values, [.. callers, callee]);
        before.Terminator = new Jump(entry) { Location = call.Location };
        entry.Predecessors.Add(before);

        // The callee's locals still live for one call only.
        HashSet<Value> scoped = [.. callee.Blocks.SelectMany(block => block.Body).OfType<ScopeStart>().Select(start => start.Slot)];
        List<StackSlot> slots = [.. callee.Blocks[0].Body.OfType<StackSlot>().Except(scoped).Select(slot => (StackSlot)values[slot])];
        before.Body.AddRange(slots.Select(slot => new ScopeStart(slot)));
        var after = new Block("call.end");
        if (call.Type.Kind != TypeKind.Void && exits.Count > 0)
        {
            after.Phis.Add(new Phi(call.Type, [.. exits.Select(exit => ((Return)exit.Terminator).Result!)], variable: null));
        }

        exits.ForEach(exit => exit.Terminator = new Jump(after) { Location = exit.Terminator.Location });
        after.Predecessors.AddRange(exits);
        after.Body.AddRange(slots.Select(slot => new ScopeEnd(slot)));
        _result.Blocks.Add(after);
        return after;
    }
}
