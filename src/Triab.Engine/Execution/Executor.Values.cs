using Triab.Engine.Heaps;
using Triab.Facts;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Engine.Execution;

// The instructions that do not call or branch.
public sealed partial class Executor
{
    /// <summary>A larger term is forgotten, which bounds the cost of every operation on terms.</summary>
    public int LargestTerm { get; init; } = 28;

    private readonly Dictionary<(string Operation, int First, int Second), Variable> _pureResults = [];

    /// <summary>The values read from memory that the code decrements in place, as it does a reference count.</summary>
    public HashSet<Term> Counters { get; } = [];

    /// <summary>The elements that the code takes out of a linked list.</summary>
    public HashSet<Term> Unlinked { get; } = [];

    /// <summary>The flags in memory that the code finds clear and sets.</summary>
    public HashSet<Term> SetOnceFlags { get; } = [];

    /// <summary>Those that a callee sets because an allocation failed.</summary>
    public HashSet<Term> FailureFlags { get; } = [];

    private bool ReturnsScalar => Current.Function.Traits.HasFlag(FunctionTraits.ReturnsDefined)
        || Current.Function.SourceReturnType?.Kind is SourceTypeKind.SignedInteger or SourceTypeKind.UnsignedInteger
            or SourceTypeKind.Pointer;

    public void Set(State state, Definition definition, Term value)
    {
        int register = Current.Layout.RegisterOf(definition);
        if (register != FunctionLayout.NoRegister)
        {
            state[register] = Bounded(state, value, definition.Type.Bits);
        }
    }

    public bool IsUsed(Definition definition) => Current.Layout.RegisterOf(definition) != FunctionLayout.NoRegister;

    public Term Bounded(State state, Term value, int bits)
    {
        if (value.Size <= LargestTerm || value is Bundle)
        {
            return value;
        }

        Memory.Escape(state, value);
        state.Doubts |= Doubts.Approximate;
        Variable forgotten = Symbols.Next(VariableKind.Forgotten, ValueSet.OfWidth(bits));
        forgotten.IsPointer |= Memory.BaseOf(value)!.IsPointer;
        return forgotten;
    }

    private Term Evaluate(State state, Value value)
    {
        switch (value)
        {
            case StackSlot slot when Current.Layout.IsFixed(slot):
                return Current.Locals.TryGetValue(slot, out Variable? address) ? address : Current.Locals[slot] = DeclareSlot(state, slot);
            case Definition definition:
                return state[Current.Layout.RegisterOf(definition)];
            case Constant constant:
                return Terms.Number(constant.Value);
            case SymbolAddress symbol:
                return Terms.Add(Symbols.AddressOf(symbol.Symbol), symbol.Offset);
            case Undefined { Variable: SourceVariable variable }:
                return Current.Locals.TryGetValue(variable, out Variable? undefined)
                    ? undefined
                    : Current.Locals[variable] = Terms.Fresh(VariableKind.Undefined, ValueSet.OfWidth(value.Type.Bits), variable);
            case OpaqueConstant opaque:
                return PureResult(opaque.Text, -1, -1, value.Type);
            default:
                return Symbols.Next(VariableKind.Unknown, value.Type);
        }
    }

    /// <summary>A value that is being stored or passed on. A null pointer remembers where that was.</summary>
    private Term Assigned(State state, Value value, Instruction at)
    {
        if (value is not Constant { Value: 0 }
            || (value.Type.Kind != TypeKind.Pointer && Current.Function.Module.Language != SourceLanguage.Tri))
        {
            return Evaluate(state, value);
        }

        Value? subject = at switch { Copy { Variable: not null } => at, Store store => store.Address, _ => null };
        return Terms.Number(0, EventOf(state, new Use(EventKind.NullAssigned, at, subject)));
    }

    /// <summary>False if the path ends here.</summary>
    private bool Execute(State state, Instruction instruction)
    {
        switch (instruction.Opcode)
        {
            case Opcode.Load:
                return Load(state, (Load)instruction);
            case Opcode.Store:
                return Store(state, (Store)instruction);
            case Opcode.ScopeStart:
                state.Remove(Evaluate(state, instruction.Operands[0]));
                return true;
            case Opcode.ScopeEnd:
                EndScope(state, Evaluate(state, instruction.Operands[0]), instruction);
                return true;
            case Opcode.StackSlot when Current.Layout.IsFixed((StackSlot)instruction):
                return true;
            case Opcode.Copy:
                Term copied = Assigned(state, instruction.Operands[0], instruction);
                Set(state, instruction, copied);
                bool isResult = ((Copy)instruction).Variable is null && copied.UndefinedBits != 0 && ReturnsScalar;
                return !isResult || CheckDefined(state, copied, new Use(EventKind.Returned, instruction, instruction.Operands[0]));
            case Opcode.Binary when !MayCalculate(state, (Binary)instruction):
                return false;
            default:
                Set(state, instruction, Compute(state, instruction));
                return true;
        }
    }

    // Masks and shifts are left out, as they are how a bit-field is set beside unset ones.
    private bool MayCalculate(State state, Binary binary) => binary.Operator >= BinaryOperator.And
        || (_policy.Calculate(state, Evaluate(state, binary.Left), new Use(EventKind.Used, binary, binary.Left))
            && _policy.Calculate(state, Evaluate(state, binary.Right), new Use(EventKind.Used, binary, binary.Right)));

    private Term Compute(State state, Instruction instruction)
    {
        Term Operand(int index) => Evaluate(state, instruction.Operands[index]);
        switch (instruction)
        {
            case Offset offset:
                return Advance(state, offset);
            case Compare compare when compare.Left.Type.Bits <= 64:
                (Term left, Term right) = (Operand(0), Operand(1));
                if (compare.Left.Type.Kind == TypeKind.Pointer)
                {
                    left = right is Number { Constant: 0 } ? ForNullTest(state, left) : left;
                    right = left is Number { Constant: 0 } ? ForNullTest(state, right) : right;
                }

                return Arithmetic.Compare(Terms, compare.Comparison, left, right, Arithmetic.WidthOf(compare));
            case Binary { Operator: BinaryOperator.And, Right: Constant { Value: 1 } }
                when Operand(0) is Variable { Meaning: Function method }
                    && method is { Module.Language: SourceLanguage.Cpp, Parameters: [{ Name: "this" }, ..] }:
                // A member function has an even address, as an odd pointer to a member means a virtual one.
                return Terms.Zero;
            case Binary binary when binary.Type.Bits <= 64:
                return Arithmetic.Apply(Terms, binary, Operand(0), Operand(1));
            case Cast cast when cast.Kind == CastKind.Reinterpret || Math.Max(cast.Type.Bits, cast.Source.Type.Bits) <= 64:
                return Arithmetic.Convert(Terms, cast, Operand(0));
            case Select select when select.Condition.Type == IrType.Bool:
                return Choose(state, Operand(0), Operand(1), Operand(2));
            case Extract extract:
                return PartOf(Operand(0), extract.ByteOffset, extract.Type);
            case Insert insert:
                return WithPart(Operand(0), new Part(insert.ByteOffset, insert.Part.Type.Bytes, Operand(1)));
            case StackSlot slot:
                return DeclareSlot(state, slot);
            case LandingPad pad:
                return Land(state, pad);
            case Unknown { IsPure: true, Operands.Length: 1 or 2 } pure:
                state.Doubts |= Doubts.UnknownCode;
                return PureResult(pure.Operation, Operand(0).Id, Operand(pure.Operands.Length - 1).Id, pure.Type);
            default:
                state.Doubts |= Doubts.UnknownCode;
                foreach (Value operand in instruction.Operands)
                {
                    Memory.Expose(state, Evaluate(state, operand),
                        instruction is Unknown { IsPure: false } ? Exposure.Overwritten : Exposure.Escaped);
                }

                return Symbols.Next(VariableKind.Unknown, instruction.Type);
        }
    }

    /// <summary>
    /// What is null just if a pointer is. Moving a valid pointer never makes it null, and nor does selecting a later member.
    /// </summary>
    public Term ForNullTest(State state, Term pointer) => pointer switch
    {
        { Constant: > 0, Symbolic: { IsLeaf: true, IsPointer: true, UndefinedBits: 0 } } => Terms.One,
        { Symbolic: Sum } when Memory.BaseOf(pointer) is { IsPointer: true } start
            && !Solver.ValuesOf(state.Condition, start).Contains(0) => start,
        _ => pointer,
    };

    // One name per operation and operands, so that two tests of one float agree.
    private Variable PureResult(string operation, int first, int second, IrType type)
    {
        if (!_pureResults.TryGetValue((operation, first, second), out Variable? result) || result.Range != ValueSet.OfWidth(type.Bits))
        {
            _pureResults[(operation, first, second)] = result = Terms.Fresh(VariableKind.Unknown, ValueSet.OfWidth(type.Bits));
        }

        return result;
    }

    private Term Advance(State state, Offset offset)
    {
        Term start = Evaluate(state, offset.Base);
        Term address = Terms.Add(start, offset.Bytes);
        for (int index = 0; index < offset.Strides.Count; index++)
        {
            Term position = Evaluate(state, offset.Operands[index + 1]);
            if (position.Symbolic is not null && start is Number { Origin: not null })
            {
                // An element of a null array is still null's fault.
                return address;
            }

            _policy.Index(state, offset, offset.Strides[index], position);
            address = Terms.AddScaled(address, position, offset.Strides[index].Bytes);
        }

        if (offset.SelectsInnerArray)
        {
            _policy.SelectArray(offset, address);
        }

        return address;
    }

    private Term Choose(State state, Term condition, Term whenTrue, Term whenFalse)
    {
        if (Solver.Decide(state.Condition, condition) is bool holds)
        {
            return holds ? whenTrue : whenFalse;
        }

        if ((whenTrue as Bundle ?? whenFalse as Bundle) is Bundle shape)
        {
            Term Piece(Term whole, Part part) => PartOf(whole, part.Offset, IrType.Integer(8 * part.Bytes));
            return Terms.Bundle(Array.ConvertAll(shape.Parts.ToArray(), part =>
                part with { Value = Choose(state, condition, Piece(whenTrue, part), Piece(whenFalse, part)) }));
        }

        Term difference = Terms.Subtract(whenTrue, whenFalse);
        if (difference.Symbolic is not null)
        {
            // The result is no longer a base plus an offset, so what is done through it goes unseen.
            Memory.Overwrite(state, whenTrue);
            Memory.Overwrite(state, whenFalse);
        }

        return Terms.Add(whenFalse, Terms.Apply(Operator.Multiply, condition, difference));
    }

    private Term PartOf(Term aggregate, int offset, IrType type)
    {
        if (aggregate is not Bundle && (aggregate is Number { Constant: 0 } || aggregate.UndefinedBits == -1))
        {
            return aggregate;
        }

        foreach (Part part in aggregate is Bundle bundle ? bundle.Parts : [new Part(0, 8, aggregate)])
        {
            if (part.Offset <= offset && offset + type.Bytes <= part.Offset + part.Bytes)
            {
                Term value = Memory.Contents.Slice(
                    new Cell(part.Offset, part.Bytes, part.Value, IsSpan: false), offset, offset + type.Bytes).Value;
                value.IsPointer |= type.Kind == TypeKind.Pointer && value.IsLeaf;
                return type.Bits == 1 ? Terms.Wrap(value, 1) : value;
            }
        }

        return Symbols.Next(VariableKind.Unknown, type);
    }

    private Bundle WithPart(Term aggregate, Part inserted)
    {
        List<Part> parts = aggregate is Bundle bundle ? [.. bundle.Parts] : [];
        parts.RemoveAll(part => part.Offset < inserted.Offset + inserted.Bytes && inserted.Offset < part.Offset + part.Bytes);
        if (inserted.Value is Bundle inner)
        {
            parts.AddRange(inner.Parts.ToArray().Select(part => part with { Offset = part.Offset + inserted.Offset }));
        }
        else if (inserted.Bytes <= 8)
        {
            parts.Add(inserted);
        }

        return Terms.Bundle([.. parts.OrderBy(part => part.Offset)]);
    }

    private bool Load(State state, Load load)
    {
        int bytes = load.Type.Bytes;
        if (!CheckAccess(
            state, Evaluate(state, load.Address), Terms.Number(bytes), new Use(EventKind.Read, load, load.Address), out Address address))
        {
            return false;
        }

        bool changesUnseen = address.Base is null
            || (load is { IsVolatile: true, IsAtomic: false } && address.Base.Sources != Sources.FreshAddress);
        Term value = changesUnseen ? Symbols.Next(VariableKind.Unknown, load.Type) : Memory.Read(state, address, bytes);
        if (load.Type.Kind == TypeKind.Pointer && value.Symbolic is { IsLeaf: true } pointer)
        {
            pointer.IsPointer = true;
        }

        Set(state, load, load.Type.Bits < 8 * bytes && bytes <= 8 ? Terms.Wrap(value, load.Type.Bits) : value);
        return true;
    }

    private bool Store(State state, Store store)
    {
        int bytes = store.Stored.Type.Bytes;
        Term pointer = Evaluate(state, store.Address);
        if (!CheckAccess(state, pointer, Terms.Number(bytes), new Use(EventKind.Written, store, store.Address), out Address address))
        {
            return false;
        }

        Term value = Assigned(state, store.Stored, store);
        Term unwrapped = value is Operation { Operator: Operator.Wrap } wrap ? wrap.Left : value;
        if (unwrapped is Shifted { Constant: -1, Symbolic: Content counter })
        {
            Counters.Add(counter);
        }

        if (address.Base is null)
        {
            Memory.Escape(state, value);
        }
        else if (value is Number { Constant: 1 } && address is { Base.Sources: Sources.Input, Index: null } && bytes <= 4
            && Memory.Read(state, address, bytes) is Content flag && IsNull(state, flag))
        {
            (state.AllocationFailed ? FailureFlags : SetOnceFlags).Add(flag);
        }

        Memory.Write(state, address, bytes, value);
        if (store.Stored.Type.Kind == TypeKind.Pointer && Memory.ElementBypassed(state, address, value) is Term element)
        {
            Unlink(state, element);
        }

        return true;
    }

    /// <summary>The write that unlinks an element may go to the very field that the element was read from.</summary>
    public void Unlink(State state, Term element)
    {
        Unlinked.Add(element);
        if (element is Content or Variable { Role: VariableKind.Forgotten })
        {
            Memory.ForgetSource(state, element);
        }
    }

    private Variable DeclareSlot(State state, StackSlot slot)
    {
        // The length of a variable array is widened without its sign, while its indices keep theirs.
        Term count = Evaluate(state, slot.Count);
        if (count is Operation { Operator: Operator.And, Right: Number mask } widened && (mask.Constant & (mask.Constant + 1)) == 0
            && Solver.ValuesOf(state.Condition, widened.Left).IsSubsetOf(ValueSet.Between(0, mask.Constant)))
        {
            count = widened.Left;
        }

        Term size = Terms.Scale(Terms.Unwrapped(count), slot.ElementBytes);
        return DeclareStack(state, slot, slot, size, Terms.Fresh(VariableKind.Undefined, ValueSet.All, slot.Variable));
    }

    private Variable DeclareStack(State state, Definition meaning, Instruction at, Term size, Term backing)
    {
        Variable address = Terms.Fresh(VariableKind.Stack, ValueSet.All, meaning);
        Event declared = EventOf(state, new Use(EventKind.Declared, at, meaning)) with { Time = Current.CallTime };
        Memory.Declare(new MemoryObject(address, backing) { Size = size, Created = declared });
        Current.StackBlocks.Add(address);
        return address;
    }

    private void EndScope(State state, Term address, Instruction at)
    {
        MemoryObject block = Memory.ObjectAt(state, address);
        End(state, block, Lifetime.OutOfScope, EventOf(state, new Use(EventKind.ScopeEnded, at, block.Created?.Innermost.Subject)));
    }

    private Term Receive(State state, Parameter parameter, Term[] arguments)
    {
        Term argument = parameter.Id < arguments.Length ? arguments[parameter.Id] : Symbols.Next(VariableKind.Unknown, parameter.Type);
        if (!parameter.Traits.HasFlag(ParameterTraits.ByValue))
        {
            return argument;
        }

        Term size = Terms.Number(parameter.PointeeBytes);
        Term backing = Terms.Fresh(VariableKind.Unknown, ValueSet.All);
        Variable copy = DeclareStack(state, parameter, Current.Function.Blocks[0].Terminator, size, backing);
        Memory.Copy(state, new Address(copy, null, 0), Memory.Resolve(state, argument), size, parameter.PointeeBytes);
        return copy;
    }
}
