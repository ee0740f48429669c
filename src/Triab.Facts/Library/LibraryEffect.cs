namespace Triab.Facts.Library;

/// <summary>One thing that a library function does. Arguments count from 0. <see cref="Vocabulary"/> has the words for rows.</summary>
public abstract record LibraryEffect
{
    /// <summary>The argument points at a live object, such as a stream, whose bytes only the library reads and writes.</summary>
    public sealed record UseObject(int Argument) : LibraryEffect;

    /// <summary>The argument is a pointer that is never followed, or only to describe a fatal error.</summary>
    public sealed record Ignore(int Argument) : LibraryEffect;

    /// <param name="Bytes">Null for as far as the object goes.</param>
    public sealed record Read(int Argument, Quantity? Bytes, Extent Extent) : LibraryEffect;

    public sealed record ReadString(int Argument) : LibraryEffect;

    /// <summary>Writes data that is not known.</summary>
    /// <param name="Bytes">Null for as far as the object goes.</param>
    public sealed record Write(int Argument, Quantity? Bytes, Extent Extent) : LibraryEffect
    {
        /// <summary>What is known of the data, if it is a string.</summary>
        public WrittenText? Text { get; init; }
    }

    public sealed record CopyBytes(int Target, int Source, Quantity Bytes, bool MayOverlap) : LibraryEffect;

    public sealed record Fill(int Target, Quantity Value, Quantity Bytes) : LibraryEffect;

    /// <summary>Reads, or also writes, what the pointers in the argument's object point at, as of a <c>va_list</c>.</summary>
    public sealed record Follow(int Argument, bool Writes) : LibraryEffect;

    /// <summary>A <c>printf</c> format, and the arguments after it.</summary>
    public sealed record Print(int Format) : LibraryEffect;

    /// <summary>A <c>scanf</c> format, and the arguments after it.</summary>
    public sealed record Scan(int Format) : LibraryEffect;

    /// <summary>Stores the result so far through an argument. A later effect sets the real result.</summary>
    public sealed record StoreResult(int Argument) : LibraryEffect;

    /// <summary>Stores a pointer into one argument's block through another, if that is not null, as <c>strtol</c> does.</summary>
    public sealed record StoreInside(int Target, int Source) : LibraryEffect;

    /// <summary>The result is a new block. There is no such outcome for more than <c>PTRDIFF_MAX</c> bytes.</summary>
    /// <param name="Bytes">Null if the size is not known.</param>
    public sealed record Allocate(Quantity? Bytes, string Family, NewBytes Content) : LibraryEffect;

    /// <summary>The new block that is the result starts as a copy of an argument's, if that is not null.</summary>
    public sealed record MoveFrom(int Argument) : LibraryEffect;

    /// <summary>Null is allowed.</summary>
    public sealed record Free(int Argument, string Family) : LibraryEffect;

    /// <summary>For a size of zero, glibc frees the block and returns null in place of any outcome. Other libraries differ.</summary>
    public sealed record FreeIfEmpty(int Argument, Quantity Bytes) : LibraryEffect;

    /// <summary>The library has the pointer after the call.</summary>
    public sealed record Keep(int Argument, Keeping How) : LibraryEffect;

    /// <summary>Calls the function that is an argument.</summary>
    /// <param name="Passed">The arguments that it gets, or gets pointers into.</param>
    /// <param name="IsDeferred">It runs only later, at exit or on a signal.</param>
    public sealed record CallBack(int Argument, int[] Passed, bool IsDeferred) : LibraryEffect;

    /// <summary>Code of the program that is no argument may run: other threads, signal handlers, or a library's constructors.</summary>
    public sealed record Yield : LibraryEffect;

    /// <summary>The call does not return.</summary>
    public sealed record End(Ending How) : LibraryEffect;

    public sealed record ReturnTwice : LibraryEffect;

    public sealed record ReturnValue(Quantity Value) : LibraryEffect;

    /// <summary>Some number in a range, as far as the result's type goes.</summary>
    public sealed record ReturnBetween(long Min, long Max) : LibraryEffect;

    public sealed record ReturnUpTo(long Min, Quantity Max) : LibraryEffect;

    /// <summary>A pointer into an argument's block.</summary>
    public sealed record ReturnInside(int Argument) : LibraryEffect;

    /// <summary>A valid pointer to the library's own storage.</summary>
    public sealed record ReturnStatic : LibraryEffect;

    /// <summary>Returns null, or another pointer that stands for a failure.</summary>
    public sealed record Fail(Failure Reason, long Result) : LibraryEffect;

    /// <summary>The world outside the program picks this outcome.</summary>
    public sealed record Chance : LibraryEffect;

    /// <summary>The outcome happens only if an argument is, or is not, zero.</summary>
    public sealed record When(int Argument, bool IsZero) : LibraryEffect;

    /// <summary>The outcome happens only if some bits of an argument have one of the values, or none.</summary>
    public sealed record WhenBits(int Argument, long Mask, long[] Values, bool IsEqual) : LibraryEffect;

    /// <summary>Moves the state of the resource at a place.</summary>
    public sealed record Act(Deed Deed, CallPlace Place) : LibraryEffect
    {
        public string? Family { get; init; }

        public Quantity? Bytes { get; init; }

        public NewBytes Content { get; init; }
    }

    /// <summary>The pointers that no other effect names may be null. They are read, written unless constant, and not kept.</summary>
    public sealed record BorrowOthers(int[] Named) : LibraryEffect;

    /// <summary>The argument may be null, and then the effects do not happen.</summary>
    public sealed record UnlessNull(int Argument, LibraryEffect[] Effects) : LibraryEffect;

    public sealed record Touch(HiddenState Reads, HiddenState Writes) : LibraryEffect;

    /// <summary>Sets <c>errno</c> above zero. No function sets it to zero.</summary>
    public sealed record SetErrno(Occasion Occasion) : LibraryEffect;

    /// <summary>What cannot be said as data, and is code in each tool that follows it.</summary>
    /// <param name="Uses">All that it may do with the argument.</param>
    public sealed record Special(SpecialEffect Kind, int Argument, ArgumentUse Uses) : LibraryEffect;
}

public enum Extent : byte
{
    /// <summary>Every byte.</summary>
    Whole,

    /// <summary>It may stop short.</summary>
    UpTo,

    /// <summary>It may stop short, and the pointer may be null.</summary>
    Optional,
}

public enum NewBytes : byte
{
    Undefined,
    Zero,

    /// <summary>Set, to something that is not known.</summary>
    Filled,
}

public enum Keeping : byte
{
    /// <summary>Later calls may use the block, which the program must still free.</summary>
    Borrowed,

    /// <summary>The block is no leak.</summary>
    Held,

    /// <summary>Anything may happen to what the pointer reaches.</summary>
    Owned,
}

public enum Ending : byte
{
    /// <summary>The program ends after its exit handlers and destructors.</summary>
    Exit,

    /// <summary>The program ends at once, as intended.</summary>
    Halt,
    Abort,

    /// <summary>Control goes on elsewhere: a long jump, an exception, or the end of a thread.</summary>
    Jump,
}

public enum Failure : byte
{
    /// <summary>A failed allocation, which also sets <c>errno</c>.</summary>
    OutOfMemory,

    /// <summary>A reason outside the program, which a caller must expect.</summary>
    Outside,

    /// <summary>As of a search. A caller that does not test for it may know that it cannot happen.</summary>
    NotFound,
}

public enum Occasion : byte
{
    Always,
    NegativeResult,

    /// <summary>The result does not tell.</summary>
    Sometimes,
}

public enum SpecialEffect : byte
{
    /// <summary><c>getline</c> gives <c>*line</c> a block, or a larger one.</summary>
    GrowLine,

    /// <summary>Cuts the string that the argument's pointer stands in, as <c>strsep</c> does.</summary>
    ResumeText,

    /// <summary>The result is the address of <c>errno</c>.</summary>
    LocateErrno,

    /// <summary>The result so far is the one that this name had before, unless the environment has changed.</summary>
    RepeatLookUp,

    /// <summary>The new stream will tell of its buffer through the argument, and of its length through the next.</summary>
    AttachBuffer,

    /// <summary>Such a stream does so.</summary>
    PublishBuffer,

    /// <summary>Such a stream does so for the last time, and the program must free the buffer.</summary>
    HandOverBuffer,

    /// <summary>A stream that is closed must not be null, although freeing allows that.</summary>
    RejectNull,

    /// <summary>A destructor may free what the block points at, too.</summary>
    Dismantle,
    AddWithOverflow,
    SubtractWithOverflow,
    MultiplyWithOverflow,

    /// <summary>The <c>free</c> of <c>.tri</c>, which faults on null.</summary>
    FreeCell,

    /// <summary>The <c>error</c> of <c>.tri</c>.</summary>
    RaiseError,
    Throw,
    SelectHandler,
    CastDown,

    /// <summary>Tells whether a local static is still to be initialised.</summary>
    AcquireGuard,

    /// <summary>A coroutine waits, while other code may change what its arguments reach.</summary>
    Suspend,
}
