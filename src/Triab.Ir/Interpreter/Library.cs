namespace Triab.Ir.Interpreter;

/// <summary>The primitives of <c>.tri</c> and the part of the C library that the interpreter carries out itself.</summary>
internal readonly struct Library(Memory memory, Host host, Call call, ConcreteValue[] arguments)
{
    private static readonly IrType Byte = IrType.Integer(8);

    public static long Defined(Host host, ConcreteValue value) =>
        value.IsDefined || !host.FaultsOnUndefined ? value.Bits : throw RunStoppedException.Fault(FaultKind.UninitializedRead);

    /// <summary>Null if the function is not one of these.</summary>
    public ConcreteValue? Run(string name)
    {
        switch (Family(name))
        {
            case TriPrimitives.Alloc:
                return NewBlock(TriPrimitives.CellBytes, isDefined: true).Address;
            case TriPrimitives.Error:
                throw RunStoppedException.Fault(FaultKind.Error);
            case TriPrimitives.Assume or "__VERIFIER_assume":
                return Argument(0) != 0 ? 0 : throw new RunStoppedException(new(RunStatus.Infeasible));
            case "free" when Argument(0) == 0:
                return 0;
            case TriPrimitives.Free or "free":
                memory.Free(Argument(0));
                return 0;
            case "malloc":
                return Malloc(Size(0));
            case "calloc":
                return Calloc((Int128)(ulong)Size(0) * (ulong)Size(1));
            case "realloc":
                return Realloc(Argument(0), Size(1));
            case "strdup":
                return Duplicate(Argument(0));
            case "memcpy" or "memmove" or "llvm.memcpy" or "llvm.memmove":
                memory.Copy(Argument(0), Argument(1), Size(2));
                return arguments[0];
            case "memset" or "llvm.memset":
                memory.Set(Argument(0), Raw(1), Size(2));
                return arguments[0];
            case "strlen":
                return Length(Argument(0));
            case "strcpy":
                memory.Copy(Argument(0), Argument(1), Length(Argument(1)) + 1);
                return arguments[0];
            case "strcmp":
                return CompareBytes(Math.Min(Length(Argument(0)), Length(Argument(1))) + 1);
            case "memcmp":
                return CompareBytes(Size(2));
            case "llvm.expect":
                return Raw(0);
            case "llvm.stacksave" or "llvm.stackrestore" or "llvm.lifetime" or "llvm.dbg" or "llvm.assume":
                return 0;
            case "abort" or "__assert_fail" or "llvm.trap" or "__VERIFIER_error":
                throw new RunStoppedException(new(RunStatus.Aborted));
            case "exit" or "_exit" or "_Exit":
                throw new RunStoppedException(new(RunStatus.Exited) { Value = Raw(0) });
            default:
                return null;
        }
    }

    /// <summary>An intrinsic's name without the types that it is instantiated at.</summary>
    private static string Family(string name) =>
        name.StartsWith("llvm.", StringComparison.Ordinal) && name.IndexOf('.', "llvm.".Length) is > 0 and var end ? name[..end] : name;

    private ConcreteValue Raw(int index) =>
        index < arguments.Length ? arguments[index] : throw RunStoppedException.Unsupported("a library call with too few arguments");

    private long Argument(int index) => Defined(host, Raw(index));

    private long Size(int index) => (long)ConcreteValue.Unsigned(Argument(index), call.Arguments[index].Type.Bits);

    private MemoryBlock NewBlock(long bytes, bool isDefined)
    {
        MemoryBlock block = memory.Add(bytes, BlockKind.Heap, call, host.Place(bytes));
        block.UndefinedBits.Fill(isDefined ? (byte)0 : byte.MaxValue);
        host.Fill(block);
        return block;
    }

    private long Malloc(long bytes) => host.AllocationFails(call) ? 0 : NewBlock(bytes, isDefined: false).Address;

    private long Calloc(Int128 product)
    {
        if (product < 0 || product >> call.Type.Bits != 0)
        {
            return 0;
        }

        long bytes = product > long.MaxValue ? -1 : (long)product;
        long address = Malloc(bytes);
        memory.Set(address, 0, address == 0 ? 0 : bytes);
        return address;
    }

    private long Realloc(long old, long bytes)
    {
        MemoryBlock? block = old == 0 ? null : memory.Freeable(old);
        long address = Malloc(bytes);
        if (address != 0 && block is not null)
        {
            memory.Copy(address, old, Math.Min(bytes, block.Size));
            memory.Kill(block);
        }

        return address;
    }

    private long Duplicate(long text)
    {
        long bytes = Length(text) + 1;
        long address = Malloc(bytes);
        memory.Copy(address, text, address == 0 ? 0 : bytes);
        return address;
    }

    private byte ByteAt(long address) => (byte)Defined(host, memory.Load(address, Byte));

    private long Length(long text)
    {
        long length = 0;
        while (ByteAt(text + length) != 0)
        {
            length++;
        }

        return length;
    }

    private long CompareBytes(long count)
    {
        for (long index = 0; index != count; index++)
        {
            if (ByteAt(Argument(0) + index) - ByteAt(Argument(1) + index) is not 0 and var difference)
            {
                return difference;
            }
        }

        return 0;
    }
}
