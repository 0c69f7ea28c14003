; The bridges from runtime.3addr to the C library, and the arithmetic that takes more than one
; instruction. A blank line ends each piece, which goes by the first global name in it. A second
; definition of a name is for programs that have taken a C name which the first one uses.

; Without `nobuiltin`, LLVM may delete an allocation and take it to have succeeded.
declare i8* @calloc(i64, i64) nobuiltin

declare i8* @realloc(i8*, i64) nobuiltin

declare void @free(i8*)

declare void @exit(i32) noreturn

declare void @_Exit(i32) noreturn

declare i32 @putchar(i32)

declare i32 @putchar_unlocked(i32)

declare i32 @getchar()

declare i32 @getchar_unlocked()

declare i32 @fflush(i8*)

declare i32 @fflush_unlocked(i8*)

declare i32 @dprintf(i32, i8*, ...)

declare i64 @write(i32, i8*, i64)

declare i32 @snprintf(i8*, i64, i8*, ...) nobuiltin

declare i32 @sprintf(i8*, i8*, ...) nobuiltin

declare double @strtod(i8*, i8**)

declare void @llvm.memset.p0i8.i64(i8*, i8, i64, i1)

define internal void @optc.leave(i64 %status) noreturn {
  %short = trunc i64 %status to i32
  call void @exit(i32 %short)
  unreachable
}

define internal void @optc.leave(i64 %status) noreturn {
  %short = trunc i64 %status to i32
  call void @optc.flush()
  call void @_Exit(i32 %short)
  unreachable
}

define internal void @optc.flush() {
  call i32 @fflush(i8* null)
  ret void
}

define internal void @optc.flush() {
  call i32 @fflush_unlocked(i8* null)
  ret void
}

define internal void @optc.put_byte(i64 %byte) {
  %short = trunc i64 %byte to i32
  call i32 @putchar(i32 %short)
  ret void
}

define internal void @optc.put_byte(i64 %byte) {
  %short = trunc i64 %byte to i32
  call i32 @putchar_unlocked(i32 %short)
  ret void
}

define internal void @optc.put_error_byte(i64 %byte) {
  %short = trunc i64 %byte to i32
  call void @optc.flush()
  call i32 (i32, i8*, ...) @dprintf(i32 2, i8* bitcast ([3 x i8]* @optc.byte_format to i8*), i32 %short)
  ret void
}

define internal void @optc.put_error_byte(i64 %byte) {
  %place = alloca i8
  %short = trunc i64 %byte to i8
  store i8 %short, i8* %place
  call void @optc.flush()
  call i64 @write(i32 2, i8* %place, i64 1)
  ret void
}

@optc.byte_format = private constant [3 x i8] c"%c\00"

; Gives the address of a C string. The longest has a sign, 10 digits, a point and 17 decimals.
define internal i64 @optc.spell_float(double %number, i1 %with_exponent) {
  %formats = select i1 %with_exponent, [6 x i8]* @optc.exponent_format, [6 x i8]* @optc.fixed_format
  %format = bitcast [6 x i8]* %formats to i8*
  %text = bitcast [32 x i8]* @optc.spelling to i8*
  call void @optc.format_float(i8* %text, i8* %format, double %number)
  %address = ptrtoint i8* %text to i64
  ret i64 %address
}

define internal void @optc.format_float(i8* %text, i8* %format, double %number) {
  call i32 (i8*, i64, i8*, ...) @snprintf(i8* %text, i64 32, i8* %format, double %number)
  ret void
}

define internal void @optc.format_float(i8* %text, i8* %format, double %number) {
  call i32 (i8*, i8*, ...) @sprintf(i8* %text, i8* %format, double %number)
  ret void
}

@optc.spelling = internal global [32 x i8] zeroinitializer

@optc.exponent_format = private constant [6 x i8] c"%.17e\00"

@optc.fixed_format = private constant [6 x i8] c"%.17f\00"

define internal i64 @optc.get_byte() {
  %short = call i32 @getchar()
  %byte = sext i32 %short to i64
  ret i64 %byte
}

define internal i64 @optc.get_byte() {
  %short = call i32 @getchar_unlocked()
  %byte = sext i32 %short to i64
  ret i64 %byte
}

define internal i64 @optc.byte_at(i64 %address) {
  %place = inttoptr i64 %address to i8*
  %short = load i8, i8* %place
  %byte = zext i8 %short to i64
  ret i64 %byte
}

define internal i64 @optc.address_of_text(i64 %text) {
  ret i64 %text
}

define internal double @optc.parse_float(i64 %address, i64 %end) {
  %text = inttoptr i64 %address to i8*
  %place = inttoptr i64 %end to i8**
  %number = call double @strtod(i8* %text, i8** %place)
  ret double %number
}

; Gives `size` bytes of zeros, or null.
define internal i8* @optc.try_allocate(i64 %size) {
  %bytes = call i8* @calloc(i64 %size, i64 1)
  ret i8* %bytes
}

define internal i8* @optc.try_allocate(i64 %size) {
  %bytes = call i8* @realloc(i8* null, i64 %size)
  %failed = icmp eq i8* %bytes, null
  %length = select i1 %failed, i64 0, i64 %size
  call void @llvm.memset.p0i8.i64(i8* %bytes, i8 0, i64 %length, i1 false)
  ret i8* %bytes
}

define internal i8* @optc.allocate(i64 %size, i1 %is_valid) {
  br i1 %is_valid, label %try, label %failure
try:
  %bytes = call i8* @optc.try_allocate(i64 %size)
  %failed = icmp eq i8* %bytes, null
  br i1 %failed, label %failure, label %success
failure:
  call void @optc.cannot_allocate()
  unreachable
success:
  ret i8* %bytes
}

; There must be at least one cell, and so few that their size in bytes is a positive number.
define internal i64* @optc.new_region(i64 %cells) {
  %others = sub i64 %cells, 1
  %is_valid = icmp ult i64 %others, 1152921504606846975
  %size = mul i64 %cells, 8
  %bytes = call i8* @optc.allocate(i64 %size, i1 %is_valid)
  %region = bitcast i8* %bytes to i64*
  ret i64* %region
}

define internal void @optc.free_region(i64* %region) {
  %bytes = bitcast i64* %region to i8*
  call void @free(i8* %bytes)
  ret void
}

define internal void @optc.free_region(i64* %region) {
  %bytes = bitcast i64* %region to i8*
  call i8* @realloc(i8* %bytes, i64 0)
  ret void
}

define internal i64 @optc.zeroed(i64 %size) {
  %is_valid = icmp sge i64 %size, 0
  %some = or i64 %size, 7
  %words = add i64 %some, 1
  %bytes = call i8* @optc.allocate(i64 %words, i1 %is_valid)
  %address = ptrtoint i8* %bytes to i64
  ret i64 %address
}

define internal i64 @optc.high_product(i64 %a, i64 %b) {
  %x = sext i64 %a to i128
  %y = sext i64 %b to i128
  %product = mul i128 %x, %y
  %shifted = ashr i128 %product, 64
  %high = trunc i128 %shifted to i64
  ret i64 %high
}

define internal i64 @optc.divide(i64 %a, i64 %b) {
  switch i64 %b, label %usual [ i64 0, label %zero  i64 -1, label %negate ]
zero:
  call void @optc.division_by_zero()
  unreachable
negate:
  %negated = sub i64 0, %a
  ret i64 %negated
usual:
  %quotient = sdiv i64 %a, %b
  ret i64 %quotient
}

define internal i64 @optc.remainder(i64 %a, i64 %b) {
  %quotient = call i64 @optc.divide(i64 %a, i64 %b)
  %multiple = mul i64 %quotient, %b
  %rest = sub i64 %a, %multiple
  ret i64 %rest
}
