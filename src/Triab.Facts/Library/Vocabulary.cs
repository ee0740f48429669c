using static Triab.Facts.Library.LibraryEffect;

namespace Triab.Facts.Library;

/// <summary>The words that rows are written in. Each makes one <see cref="LibraryEffect"/> or <see cref="Quantity"/>.</summary>
public static class Vocabulary
{
    /// <summary>As the most of a range: the size of the largest object.</summary>
    public const long AnyLength = long.MaxValue;

    public static Quantity Word { get; } = new Quantity.PointerSize();

    public static LibraryEffect RunsOutOfMemory { get; } = new Fail(Failure.OutOfMemory, 0);

    public static LibraryEffect Fails { get; } = new Fail(Failure.Outside, 0);

    public static LibraryEffect FindsNothing { get; } = new Fail(Failure.NotFound, 0);

    public static LibraryEffect ByChance { get; } = new Chance();

    public static LibraryEffect ReturnsStatic { get; } = new ReturnStatic();

    public static LibraryEffect Yields { get; } = new Yield();

    public static LibraryEffect SetsErrno { get; } = new SetErrno(Occasion.Always);

    public static LibraryEffect MaySetErrno { get; } = new SetErrno(Occasion.Sometimes);

    /// <summary>It follows the effect that sets the result.</summary>
    public static LibraryEffect SetsErrnoIfNegative { get; } = new SetErrno(Occasion.NegativeResult);

    /// <param name="names">Separated by spaces.</param>
    public static LibraryFunction Row(string names, params LibraryEffect[] always) => new(names.Split(' '), always, []);

    /// <summary>A function that returns 0, or -1 with <c>errno</c> set.</summary>
    public static LibraryFunction Status(string names, params LibraryEffect[] always) =>
        Row(names, always).And(ReturnsBetween(-1, 0), SetsErrnoIfNegative);

    /// <summary>A function that returns a descriptor or count, or -1 with <c>errno</c> set.</summary>
    public static LibraryFunction Numbering(string names, params LibraryEffect[] always) =>
        Row(names, always).And(ReturnsBetween(-1, int.MaxValue), SetsErrnoIfNegative);

    public static LibraryFunction Releasing(string names, params LibraryEffect[] always) =>
        Row(names, always) with { ManagesMemory = true, Releases = 0 };

    public static Quantity Arg(int argument) => new Quantity.Argument(argument);

    public static Quantity Bytes(long count) => new Quantity.Fixed(count);

    public static Quantity Sum(Quantity left, Quantity right) => new Quantity.Sum(left, right);

    public static Quantity Product(int left, int right) => new Quantity.Product(left, right);

    public static Quantity LengthOf(int argument) => new Quantity.StringLength(argument);

    public static Quantity StringSizeOf(int argument) => Sum(LengthOf(argument), Bytes(1));

    public static Quantity Pointee(int argument) => new Quantity.Pointee(argument);

    public static LibraryEffect Uses(int argument) => new UseObject(argument);

    public static LibraryEffect Ignores(int argument) => new Ignore(argument);

    public static LibraryEffect Reads(int argument, Quantity bytes) => new Read(argument, bytes, Extent.Whole);

    public static LibraryEffect ReadsUpTo(int argument, Quantity? bytes = null) => new Read(argument, bytes, Extent.UpTo);

    public static LibraryEffect MayRead(int argument) => new Read(argument, null, Extent.Optional);

    public static LibraryEffect ReadsString(int argument) => new ReadString(argument);

    public static LibraryEffect MayReadString(int argument) => UnlessNull(argument, ReadsString(argument));

    public static LibraryEffect Writes(int argument, Quantity bytes) => new Write(argument, bytes, Extent.Whole);

    public static LibraryEffect WritesUpTo(int argument, Quantity? bytes = null) => new Write(argument, bytes, Extent.UpTo);

    public static LibraryEffect WritesText(int argument, WrittenText text, Quantity? most = null) =>
        new Write(argument, most, Extent.UpTo) { Text = text };

    public static LibraryEffect MayWrite(int argument, Quantity? bytes = null) => new Write(argument, bytes, Extent.Optional);

    public static LibraryEffect Copies(int target, int source, Quantity bytes) => new CopyBytes(target, source, bytes, MayOverlap: false);

    public static LibraryEffect Moves(int target, int source, Quantity bytes) => new CopyBytes(target, source, bytes, MayOverlap: true);

    public static LibraryEffect Fills(int target, Quantity value, Quantity bytes) => new Fill(target, value, bytes);

    public static LibraryEffect ReadsThrough(int argument) => new Follow(argument, Writes: false);

    public static LibraryEffect WritesThrough(int argument) => new Follow(argument, Writes: true);

    public static LibraryEffect Formats(int format) => new Print(format);

    public static LibraryEffect Scans(int format) => new Scan(format);

    public static LibraryEffect StoresResultAt(int argument) => new StoreResult(argument);

    public static LibraryEffect StoresInside(int target, int source) => new StoreInside(target, source);

    public static LibraryEffect Allocates(Quantity bytes, NewBytes content = NewBytes.Undefined, string family = Families.Malloc) =>
        new Allocate(bytes, family, content);

    /// <summary>Allocates a block whose size and contents are the library's business.</summary>
    public static LibraryEffect Creates(string family = Families.Malloc) => new Allocate(null, family, NewBytes.Filled);

    public static LibraryEffect MovesFrom(int argument) => new MoveFrom(argument);

    public static LibraryEffect Frees(int argument, string family = Families.Malloc) => new Free(argument, family);

    public static LibraryEffect Remembers(int argument) => new Keep(argument, Keeping.Borrowed);

    public static LibraryEffect Keeps(int argument) => new Keep(argument, Keeping.Held);

    public static LibraryEffect TakesOver(int argument) => new Keep(argument, Keeping.Owned);

    public static LibraryEffect CallsBack(int argument, params int[] passed) => new CallBack(argument, passed, IsDeferred: false);

    public static LibraryEffect CallsLater(int argument, params int[] passed) => new CallBack(argument, passed, IsDeferred: true);

    public static LibraryEffect Ends(Ending how) => new End(how);

    public static LibraryEffect Returns(Quantity value) => new ReturnValue(value);

    public static LibraryEffect Returns(long value) => new ReturnValue(Bytes(value));

    public static LibraryEffect ReturnsBetween(long min, long max) => new ReturnBetween(min, max);

    public static LibraryEffect ReturnsUpTo(long min, Quantity max) => new ReturnUpTo(min, max);

    public static LibraryEffect ReturnsInside(int argument) => new ReturnInside(argument);

    public static LibraryEffect When(int argument, bool isZero) => new When(argument, isZero);

    public static LibraryEffect UnlessNull(int argument, params LibraryEffect[] effects) => new UnlessNull(argument, effects);

    public static LibraryEffect Consults(HiddenState state) => new Touch(state, HiddenState.None);

    public static LibraryEffect Changes(HiddenState state) => new Touch(state, state);

    public static LibraryEffect Does(SpecialEffect kind, int argument = -1, ArgumentUse use = ArgumentUse.None) =>
        new Special(kind, argument, use);
}
