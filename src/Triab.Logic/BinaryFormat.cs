namespace Triab.Logic;

/// <summary>The numbers, lists and texts of saved data. Reading never allocates much more than the input's size.</summary>
public static class BinaryFormat
{
    public static byte[] Encode(Action<BinaryWriter> write)
    {
        using var bytes = new MemoryStream();
        using var output = new BinaryWriter(bytes);
        write(output);
        return bytes.ToArray();
    }

    /// <summary>Null if there are no bytes, or they do not hold what <paramref name="read"/> expects.</summary>
    public static T? Decode<T>(byte[]? bytes, Func<BinaryReader, T?> read) where T : class
    {
        if (bytes is null)
        {
            return null;
        }

        try
        {
            using var input = new BinaryReader(new MemoryStream(bytes, writable: false));
            return read(input);
        }
        catch (Exception fault) when (fault is InvalidDataException or IOException or FormatException)
        {
            return null;
        }
    }

    /// <summary>The sign goes into the lowest bit, so that small negative numbers are short too.</summary>
    public static void WriteNumber(this BinaryWriter output, long number) => output.Write7BitEncodedInt64((number << 1) ^ (number >> 63));

    public static void WriteNumbers(this BinaryWriter output, params ReadOnlySpan<long> numbers)
    {
        foreach (long number in numbers)
        {
            output.WriteNumber(number);
        }
    }

    public static long ReadNumber(this BinaryReader input)
    {
        long folded = input.Read7BitEncodedInt64();
        return (folded >>> 1) ^ -(folded & 1);
    }

    public static int ReadInt(this BinaryReader input) => (int)input.ReadNumber();

    /// <summary>A number from 0 up to, but not including, <paramref name="limit"/>.</summary>
    public static int ReadBelow(this BinaryReader input, long limit) =>
        input.ReadNumber() is >= 0 and long number && number < limit
            ? (int)number
            : throw new InvalidDataException("a number is too large");

    public static void WriteAll<T>(this BinaryWriter output, IReadOnlyCollection<T> items, Action<T> write)
    {
        output.WriteNumber(items.Count);
        foreach (T item in items)
        {
            write(item);
        }
    }

    public static T[] ReadAll<T>(this BinaryReader input, Func<T> read)
    {
        var items = new T[ReadCount(input)];
        for (int index = 0; index < items.Length; index++)
        {
            items[index] = read();
        }

        return items;
    }

    public static void WriteBlob(this BinaryWriter output, ReadOnlySpan<byte> bytes)
    {
        output.WriteNumber(bytes.Length);
        output.Write(bytes);
    }

    public static byte[] ReadBlob(this BinaryReader input) => input.ReadBytes(ReadCount(input));

    private static int ReadCount(BinaryReader input) => input.ReadBelow(input.BaseStream.Length - input.BaseStream.Position);
}
